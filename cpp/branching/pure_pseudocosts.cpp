#include "branching/pure_pseudocosts.h"

namespace fastbranch {
namespace {

constexpr std::array directions{SCIP_BRANCHDIR_DOWNWARDS, SCIP_BRANCHDIR_UPWARDS};
constexpr double leastCount = 1e-6; // counts are sums of weights, so not whole
constexpr double unknownGain = 1.0; // as in SCIP

} // namespace

void PurePseudocosts::startRun() {
    fed_.clear();
    fedInAll_ = {};
}

PurePseudocosts::Observations PurePseudocosts::stored(SCIP* scip, SCIP_VAR* variable,
                                                      SCIP_BRANCHDIR direction) {
    const double count = SCIPgetVarPseudocostCountCurrentRun(scip, variable, direction);
    return {.count = count,
            .sum = count * SCIPgetVarPseudocostCurrentRun(scip, variable, direction)};
}

void PurePseudocosts::beforeStrongBranching(SCIP* scip, std::span<SCIP_VAR* const> variables) {
    before_.clear();
    for (SCIP_VAR* variable : variables) {
        before_.push_back(
            {stored(scip, variable, directions[0]), stored(scip, variable, directions[1])});
    }
}

void PurePseudocosts::afterStrongBranching(SCIP* scip, std::span<SCIP_VAR* const> variables) {
    for (std::size_t k = 0; k < variables.size(); ++k) {
        const auto index = static_cast<std::size_t>(SCIPvarGetIndex(variables[k]));
        if (index >= fed_.size()) {
            fed_.resize(index + 1);
        }
        for (const SCIP_BRANCHDIR direction : directions) {
            const Observations now = stored(scip, variables[k], direction);
            for (Observations* fed : {&fed_[index][direction], &fedInAll_[direction]}) {
                fed->count += now.count - before_[k][direction].count;
                fed->sum += now.sum - before_[k][direction].sum;
            }
        }
    }
}

double PurePseudocosts::unitGain(SCIP* scip, SCIP_VAR* variable, SCIP_BRANCHDIR direction) const {
    const auto index = static_cast<std::size_t>(SCIPvarGetIndex(variable));
    Observations all = stored(scip, variable, direction);
    Observations fed = index < fed_.size() ? fed_[index][direction] : Observations{};
    if (all.count - fed.count < leastCount) { // never branched on: the mean over all variables
        const double step = direction == SCIP_BRANCHDIR_UPWARDS ? 1.0 : -1.0;
        all.count = SCIPgetPseudocostCount(scip, direction, 1);
        all.sum = all.count * SCIPgetAvgPseudocostCurrentRun(scip, step);
        fed = fedInAll_[direction];
    }
    const double count = all.count - fed.count;
    return count < leastCount ? unknownGain : std::max(all.sum - fed.sum, 0.0) / count;
}

Gains PurePseudocosts::gains(SCIP* scip, const Candidate& candidate) const {
    return {.down = candidate.fraction * unitGain(scip, candidate.variable, directions[0]),
            .up = (1.0 - candidate.fraction) * unitGain(scip, candidate.variable, directions[1])};
}

} // namespace fastbranch
