// The check, as each solve starts, of a rule against the model.
#pragma once

#include "guard/sentry.h"
#include "safety/rule_settings.h"

#include <functional>
#include <string>

namespace fastbranch {

// Is told, in one sentence, what was held back and why. A copy of the model keeps it.
using Notify = std::function<void(SCIP*, const std::string&)>;

// Gives SCIP a rule's settings in place of an earlier rule's, and has every later solve checked.
// Only before the problem is transformed.
void attachSettings(SCIP* scip, const Parameters& parameters, bool keepUsers, Notify notify);

// Null if none are attached.
RuleSettings* attachedSettings(SCIP* scip);

// What the attached rule's guard did in the latest solve.
GuardAction guardAction(SCIP* scip);

// For a caller that takes the rule off by itself. The next `attachSettings` undoes it.
void dismissGuard(SCIP* scip);

} // namespace fastbranch
