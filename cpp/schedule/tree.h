// Brings what the kernel has proven into SCIP's tree.
#pragma once

#include "kernel/depth_first.h"
#include "scip/api.h"

namespace fastbranch {

// Raises SCIP's dual bound. SCIP forbids a change to a leaf's bound, so the leaves below it are
// visited: a node selector of ours picks each, and it is raised in focus and put back unsolved.
class BoundSweep {
public:
    explicit BoundSweep(SCIP* scip) : scip_(scip) {}

    // Once for each SCIP, before the problem is transformed.
    static void includeSelector(SCIP* scip);

    // While presolving, or at a node. The bound lies below the cutoff.
    void raiseTo(double bound);
    [[nodiscard]] double bound() const { return bound_; }

    [[nodiscard]] bool isOn() const { return isOn_; }

    // As a node starts. Whether it is to be put back, since others are still below the bound.
    bool visit();
    void endRun();

private:
    void select(bool ours);

    SCIP* scip_;
    double bound_ = -kernel::unbounded;
    bool isOn_ = false;
    bool lentARound_ = false;
};

// Cuts the current node down to the regions, which are in these variables.
SCIP_RESULT confineNode(SCIP* scip, std::span<const kernel::Region> regions,
                        std::span<SCIP_VAR* const> variables);

} // namespace fastbranch
