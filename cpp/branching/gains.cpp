#include "branching/gains.h"

#include "scip/error.h"

#include <cmath>

namespace fastbranch {

std::optional<StrongBranching> strongBranchingHere(SCIP* scip, const Candidate& candidate) {
    if (SCIPgetVarStrongbranchNode(scip, candidate.variable) != SCIPgetNNodes(scip)) {
        return std::nullopt;
    }
    StrongBranching found;
    check(SCIPgetVarStrongbranchLast(scip, candidate.variable, &found.down, &found.up,
                                     &found.downValid, &found.upValid, &found.value,
                                     &found.objective));
    // A node's LP may be solved again, and a general integer move past a whole number.
    if (std::floor(found.value) != std::floor(candidate.value)) {
        return std::nullopt;
    }
    return found;
}

Gains pseudocostGains(SCIP* scip, const Candidate& candidate) {
    return {.down = SCIPgetVarPseudocostVal(scip, candidate.variable, -candidate.fraction),
            .up = SCIPgetVarPseudocostVal(scip, candidate.variable, 1.0 - candidate.fraction)};
}

Gains reliableGains(SCIP* scip, const Candidate& candidate) {
    if (const auto found = strongBranchingHere(scip, candidate)) {
        return {.down = std::max(found->down - found->objective, 0.0),
                .up = std::max(found->up - found->objective, 0.0)};
    }
    return pseudocostGains(scip, candidate);
}

} // namespace fastbranch
