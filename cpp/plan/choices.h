// What a user has chosen for many parameters at once, as their values show it.
#pragma once

#include "scip/patterns.h"
#include "scip/solver.h"

#include <vector>

namespace fastbranch {

// Patterns for the groups that the user has switched off, or in which they have put another plugin
// first. A default among those is a choice too.
std::vector<const char*> chosenGroups(SCIP* scip);

// Whether another of SCIP's branching rules than its usual one comes first.
bool hasChosenBranching(SCIP* scip);

// Of SCIP's emphases and its levels of heuristics, separating and presolving, those whose changes
// all hold. They live as long as the process.
std::vector<const Parameters*> presetsInForce(SCIP* scip);

} // namespace fastbranch
