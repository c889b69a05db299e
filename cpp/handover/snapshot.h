// The relaxation at SCIP's current node, in the kernel's terms.
#pragma once

#include "kernel/alone.h"
#include "scip/api.h"

namespace fastbranch {

struct Snapshot {
    kernel::Lp lp;
    std::vector<SCIP_VAR*> variables; // valid until the run ends
};

// The LP must be solved. Cuts with slack are left out.
Snapshot takeSnapshot(SCIP* scip);

// The values here of the weighted features that the kernel does not compute.
kernel::FrozenFeatures freezeFeatures(SCIP* scip, std::span<SCIP_VAR* const> variables,
                                      const std::map<std::string, double>& weights);

// Empty if there is no solution.
std::vector<double> bestValues(SCIP* scip, std::span<SCIP_VAR* const> variables);
double cutoffIn(SCIP* scip);

// All of that, with every feature, for the kernel to solve alone.
kernel::Root keptRoot(SCIP* scip);

// What the kernel's tableau would be like, found without building it.
struct Dimensions {
    double rows = 0.0;
    double freeColumns = 0.0;
    double nonzeros = 0.0;
};
Dimensions dimensionsOf(SCIP* scip);

} // namespace fastbranch
