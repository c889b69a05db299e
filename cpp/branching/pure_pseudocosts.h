// Pseudocosts that strong branching never fed.
//
// SCIP keeps one store. We note what each call of strong branching adds to it, and take that out
// again on reading. The store of the current run is used, because at a restart SCIP merges the
// lasting histories of variables that it aggregates.
#pragma once

#include "branching/candidate.h"

#include <array>
#include <span>
#include <vector>

namespace fastbranch {

class PurePseudocosts {
public:
    void startRun();

    void beforeStrongBranching(SCIP* scip, std::span<SCIP_VAR* const> variables);
    void afterStrongBranching(SCIP* scip, std::span<SCIP_VAR* const> variables);

    [[nodiscard]] Gains gains(SCIP* scip, const Candidate& candidate) const;

private:
    struct Observations {
        double count = 0.0;
        double sum = 0.0;
    };
    using BothWays = std::array<Observations, 2>; // by SCIP_BRANCHDIR

    static Observations stored(SCIP* scip, SCIP_VAR* variable, SCIP_BRANCHDIR direction);
    [[nodiscard]] double unitGain(SCIP* scip, SCIP_VAR* variable, SCIP_BRANCHDIR direction) const;

    std::vector<BothWays> before_;
    std::vector<BothWays> fed_; // by SCIPvarGetIndex
    BothWays fedInAll_{};
};

} // namespace fastbranch
