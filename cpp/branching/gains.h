// Gains from SCIP's pseudocosts and from this node's strong branching.
#pragma once

#include "branching/candidate.h"

#include <optional>

namespace fastbranch {

struct StrongBranching {
    double down = 0.0; // the children's LP objective values
    double up = 0.0;
    unsigned downValid = 0; // whether each is a proven bound
    unsigned upValid = 0;
    double value = 0.0; // the variable's value and the node's objective at the time
    double objective = 0.0;
};

// What strong branching at this node found for this very split, if it ran.
std::optional<StrongBranching> strongBranchingHere(SCIP* scip, const Candidate& candidate);

Gains pseudocostGains(SCIP* scip, const Candidate& candidate);
Gains reliableGains(SCIP* scip, const Candidate& candidate);

} // namespace fastbranch
