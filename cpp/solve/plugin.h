// Gives a rule to a SCIP, which owns its session and frees it with itself.
#pragma once

#include "solve/session.h"

namespace fastbranch {

// For all later solves, in place of an earlier rule. Only before the problem is transformed.
Session& attach(SCIP* scip, const Rule& rule, Notify notify);

// Likewise, but only for a solve that starts before `Session::endLoan`.
Session& lend(SCIP* scip, const Rule& rule);

// Null if this SCIP never had a rule.
Session* sessionIn(SCIP* scip);

bool isAttached(SCIP* scip);
// These also serve a SCIP without a rule.
GuardAction guardAction(SCIP* scip);
std::optional<Tally> tallyOf(SCIP* scip);
Effort effortOf(SCIP* scip);

} // namespace fastbranch
