// Gives a rule to a SCIP. As each solve starts, the rule is checked against the model, and only
// then is what applies of it written.
#pragma once

#include "branching/rule.h"
#include "guard/sentry.h"
#include "safety/rule_settings.h"

#include <functional>
#include <string>
#include <vector>

namespace fastbranch {

// Is told, in one sentence, what was held back and why. A copy of the model keeps it.
using Notify = std::function<void(SCIP*, const std::string&)>;

// For all later solves, in place of an earlier rule. Only before the problem is transformed.
void attach(SCIP* scip, const Rule& rule, Notify notify);
bool isAttached(SCIP* scip);

// Likewise, but only for a solve that starts before `endLoan`, and behind the user's choice among
// SCIP's branching rules. That returns what `Notify` would have been told, or "".
void lend(SCIP* scip, const Rule& rule);
std::string endLoan(SCIP* scip);

// Null if this SCIP never had a rule.
RuleSettings* settingsIn(SCIP* scip);

// What became of the rule in the latest solve.
GuardAction guardAction(SCIP* scip);

// What was decided as the latest solve began.
struct Decision {
    bool inForce = false;          // whether any of the rule was
    std::vector<std::string> held; // "kernel", "branching" and names of parameters
    std::string reason;
};
Decision decisionIn(SCIP* scip);

// SCIP tells no plugin when a solve ends, so the log gets its line at the start. This leaves the
// next solve's line to a caller that sees the end, and can say more.
void leaveLogToCaller(SCIP* scip);
void logLine(SCIP* scip, const std::string& text);

} // namespace fastbranch
