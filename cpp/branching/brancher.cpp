#include "branching/brancher.h"

#include "branching/gains.h"
#include "scip/error.h"

namespace fastbranch {

template <typename Step> void Brancher::timed(Step step) {
    const auto start = std::chrono::steady_clock::now();
    step();
    scoringTime_ += std::chrono::steady_clock::now() - start;
}

void Brancher::startSolve() {
    if (const auto& options = scorer_.rule().kernel) {
        handover_ = std::make_unique<Handover>(scip_, *options);
    }
    lazyRows_ = LazyRows();
    prioritised_ = !suspended_ && prioritise(scip_, scorer_.rule().priorities);
}

void Brancher::endRun() {
    lazyRows_.endRun(scip_);
    if (handover_) {
        handover_->endRun();
    }
}

void Brancher::suspend() {
    suspended_ = true;
    if (prioritised_) {
        levelPriorities(scip_);
        prioritised_ = false;
    }
}

SCIP_RESULT Brancher::branch() {
    if (SCIPgetLPSolstat(scip_) != SCIP_LPSOLSTAT_OPTIMAL) {
        return SCIP_DIDNOTRUN;
    }
    if (const SCIP_RESULT result = lazyRows_.separate(scip_); result != SCIP_DIDNOTRUN) {
        return result;
    }
    if (handover_ && (usesKernel() || handover_->isForced())) {
        if (const SCIP_RESULT result = handover_->offer(); result != SCIP_DIDNOTRUN) {
            return result;
        }
    }
    if (suspended_ || !scorer_.rule().branches) {
        return SCIP_DIDNOTRUN;
    }
    ++calls_;
    const Rule& rule = scorer_.rule();
    const bool strong = rule.strongBranches() && SCIPgetDepth(scip_) <= rule.strongDepth;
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
    } else if (sampler_) {
        sampler_->visit(scip_, scorer_);
    }
    return branchOn(scorer_.best());
}

void Brancher::pickStrongCandidates() {
    variables_.clear();
    values_.clear();
    fractions_.clear();
    for (const int position : scorer_.leaders(scorer_.rule().strongCandidates)) {
        const Candidate& candidate = scorer_.candidates()[position];
        variables_.push_back(candidate.variable);
        values_.push_back(candidate.value);
        fractions_.push_back(candidate.fraction);
    }
    if (scorer_.rule().uses(needs::pureGains)) {
        scorer_.purePseudocosts().beforeStrongBranching(scip_, variables_);
    }
}

SCIP_RESULT Brancher::strongBranch() {
    const long long before = SCIPgetNStrongbranchs(scip_);
    SCIP_RESULT result = SCIP_DIDNOTRUN;
    check(SCIPexecRelpscostBranching(scip_, variables_.data(), values_.data(), fractions_.data(),
                                     static_cast<int>(variables_.size()), 0, &result));
    if (scorer_.rule().uses(needs::pureGains) && SCIPgetNStrongbranchs(scip_) != before) {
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
