// SCIP's problem in the kernel's terms.
#pragma once

#include "model/root.h"
#include "scip/api.h"

#include <memory>

namespace fastbranch {

struct Snapshot {
    kernel::Lp lp;
    std::vector<SCIP_VAR*> variables; // valid until presolving goes on, or the run ends
    kernel::LpSolution solution;      // empty until the LP is solved
};

// At the root, with its LP solved. Cuts with slack are left out, and `absent` rows are added.
Snapshot snapshotOfLp(SCIP* scip, std::span<SCIP_ROW* const> absent);

// At the root, with its LP built: all of that, in its order. Null if it lacks a variable or a row.
std::unique_ptr<Snapshot> snapshotOfUnsolvedLp(SCIP* scip);

// While presolving. Null unless all constraints are linear, the costs alone have a bound, and
// SCIP can keep a solution's objective through the rest of presolving.
std::unique_ptr<Snapshot> snapshotOfConstraints(SCIP* scip);

// Takes over the global bounds, which reduced costs tighten as the cutoff falls.
void narrow(Snapshot& snapshot);

// Renews the values of the weighted features that the kernel does not compute. Those that need an
// LP have one only at a solved root.
void freezeFeatures(SCIP* scip, std::span<SCIP_VAR* const> variables,
                    const std::map<std::string, double>& weights, kernel::FrozenFeatures& frozen);

// Empty if there is no solution.
std::vector<double> bestValues(SCIP* scip, std::span<SCIP_VAR* const> variables);
double cutoffIn(SCIP* scip);

// With every feature, for the kernel to solve alone.
kernel::Root keptRoot(SCIP* scip, Snapshot snapshot);

} // namespace fastbranch
