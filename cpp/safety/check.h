// Gives a rule to a SCIP. As each solve starts, the rule is checked against the model, and only
// then is what applies of it written.
#pragma once

#include "branching/rule.h"
#include "guard/sentry.h"
#include "safety/rule_settings.h"

#include <functional>
#include <string>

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

} // namespace fastbranch
