// A start for SCIP's first LP of a run. On large sparse models the kernel's simplex method finds
// the optimal basis many times sooner. SCIP's LP solver goes on from it as from any other basis.
#pragma once

#include "schedule/snapshot.h"

namespace fastbranch {

// At the root, before its LP is solved. False if building that LP shows the node to be infeasible.
bool constructLp(SCIP* scip);

class FirstBasis {
public:
    FirstBasis() = default;
    // From `snapshotOfUnsolvedLp`, once a basis has been put in.
    explicit FirstBasis(const Snapshot& unsolved);

    // Unless its LP has changed in size, or been solved.
    void giveTo(SCIP* scip) const;

private:
    std::vector<int> columns_;
    std::vector<int> rows_;
};

} // namespace fastbranch
