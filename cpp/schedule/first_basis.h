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

    // A heuristic that solves an LP clears the basis. So this switches on a hook that comes after
    // them all, from which `giveAgain` must be called.
    void giveTo(SCIP* scip) const;
    void giveAgain(SCIP* scip) const;

private:
    // Unless the LP has changed in size, or been solved.
    void load(SCIP* scip) const;

    std::vector<int> columns_;
    std::vector<int> rows_;
};

} // namespace fastbranch
