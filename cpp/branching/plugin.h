// The SCIP branchrule plugin. SCIP owns it and frees it with itself.
#pragma once

#include "branching/brancher.h"

namespace fastbranch {

// Includes the plugin, or gives it another rule. Only before the problem is transformed.
void attachRule(SCIP* scip, const Rule& rule);

// By a negative priority, since SCIP cannot remove a plugin.
bool isSwitchedOff(SCIP* scip);

// Null if no rule is attached.
Brancher* attachedBrancher(SCIP* scip);

} // namespace fastbranch
