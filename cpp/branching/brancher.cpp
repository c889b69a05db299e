#include "branching/brancher.h"

#include "branching/gains.h"
#include "scip/error.h"

namespace fastbranch {

template <typename Step> void Brancher::timed(Step step) {
    const auto start = std::chrono::steady_clock::now();
    step();
    scoringTime_ += std::chrono::steady_clock::now() - start;
}

SCIP_RESULT Brancher::branch() {
    ++calls_;
    const Weights& weights = scorer_.weights();
    const bool strong = weights.strongBranches() && SCIPgetDepth(scip_) <= weights.strongDepth;
    timed([&] {
        scorer_.startNode();
        strong ? pickStrongCandidates() : scorer_.finishScores();
    });
    if (scorer_.candidates().empty()) {
        return SCIP_DIDNOTRUN;
    }
    if (strong) {
        const SCIP_RESULT result = strongBranch();
        if (result == SCIP_CUTOFF || result == SCIP_REDUCEDDOM || result == SCIP_CONSADDED) {
            return result;
        }
        timed([&] { scorer_.finishScores(); });
    }
    return branchOn(scorer_.best());
}

void Brancher::pickStrongCandidates() {
    variables_.clear();
    values_.clear();
    fractions_.clear();
    for (const int position : scorer_.leaders(scorer_.weights().strongCandidates)) {
        const Candidate& candidate = scorer_.candidates()[position];
        variables_.push_back(candidate.variable);
        values_.push_back(candidate.value);
        fractions_.push_back(candidate.fraction);
    }
    if (scorer_.weights().uses(needs::pureGains)) {
        scorer_.purePseudocosts().beforeStrongBranching(scip_, variables_);
    }
}

SCIP_RESULT Brancher::strongBranch() {
    const long long before = SCIPgetNStrongbranchs(scip_);
    SCIP_RESULT result = SCIP_DIDNOTRUN;
    check(SCIPexecRelpscostBranching(scip_, variables_.data(), values_.data(), fractions_.data(),
                                     static_cast<int>(variables_.size()), 0, &result));
    if (scorer_.weights().uses(needs::pureGains) && SCIPgetNStrongbranchs(scip_) != before) {
        timed([&] { scorer_.purePseudocosts().afterStrongBranching(scip_, variables_); });
    }
    return result;
}

SCIP_RESULT Brancher::branchOn(const Candidate& candidate) {
    // Strong branching can tighten bounds without saying so in its result.
    if (candidate.value < SCIPvarGetLbLocal(candidate.variable) ||
        candidate.value > SCIPvarGetUbLocal(candidate.variable)) {
        return SCIP_REDUCEDDOM;
    }
    const auto found = strongBranchingHere(scip_, candidate);
    // Bounds found on an earlier LP of this node may have lacked columns.
    const bool proven = found && found->value == candidate.value && SCIPallColsInLP(scip_) &&
                        SCIPgetNActivePricers(scip_) == 0;
    SCIP_NODE* down = nullptr;
    SCIP_NODE* up = nullptr;
    check(SCIPbranchVarVal(scip_, candidate.variable, candidate.value, &down, nullptr, &up));
    if (proven && found->downValid && down != nullptr) {
        check(SCIPupdateNodeLowerbound(scip_, down, found->down));
    }
    if (proven && found->upValid && up != nullptr) {
        check(SCIPupdateNodeLowerbound(scip_, up, found->up));
    }
    return SCIP_BRANCHED;
}

} // namespace fastbranch
