// The SCIP branchrule plugin. SCIP owns it and frees it with itself.
#pragma once

#include "branching/brancher.h"

namespace fastbranch {

// Includes the plugin, or gives it another rule. Only before the problem is transformed. It is one
// part of `attach` in safety/check.h, which suspends it for the solves that it must stay out of.
void includeBrancher(SCIP* scip, const Rule& rule);

// Null if no rule is attached.
Brancher* attachedBrancher(SCIP* scip);

// Null unless the latest solve's rule has the kernel.
const Handover* attachedHandover(SCIP* scip);

// Of a solve so far: SCIP's and the kernel's together.
struct Effort {
    long long nodes;
    long long iterations;
};
Effort effortOf(SCIP* scip);

} // namespace fastbranch
