// Branches at a node, after the kernel has had its turn: strong branching by SCIP's reliability
// engine, the choice by our scores.
#pragma once

#include "branching/lazy_rows.h"
#include "branching/sampler.h"
#include "branching/scorer.h"
#include "handover/handover.h"

#include <chrono>
#include <optional>
#include <vector>

namespace fastbranch {

class Brancher {
public:
    Brancher(SCIP* scip, Rule rule) : scip_(scip), scorer_(scip, std::move(rule)) {}

    // Once the problem is transformed.
    void startSolve();
    void startNode() { lazyRows_.withhold(scip_, usesLazyRows() ? scorer_.rule().lazyRows : 0); }
    void endRun();
    SCIP_RESULT branch();

    // Leaves branching to SCIP, without the rule's priorities. It resumes only between solves.
    void suspend();
    void resume() { suspended_ = prioritised_ = kernelHeld_ = lazyRowsHeld_ = false; }
    void holdKernel() { kernelHeld_ = true; }
    [[nodiscard]] bool usesKernel() const {
        return !suspended_ && !kernelHeld_ && scorer_.rule().kernel;
    }
    void holdLazyRows() { lazyRowsHeld_ = true; }
    [[nodiscard]] bool usesLazyRows() const {
        return !suspended_ && !lazyRowsHeld_ && scorer_.rule().lazyRows > 0;
    }
    [[nodiscard]] const LazyRows& lazyRows() const { return lazyRows_; }
    [[nodiscard]] bool isSuspended() const { return suspended_; }
    [[nodiscard]] bool hasASay() {
        return !suspended_ && (scorer_.rule().branches || !scorer_.rule().priorities.empty() ||
                               usesKernel() || usesLazyRows());
    }

    void startSampling() { sampler_.emplace(); }
    [[nodiscard]] Samples samples() const { return sampler_ ? sampler_->samples() : Samples{}; }

    // Null unless the latest solve's rule has the kernel.
    [[nodiscard]] const Handover* handover() const { return handover_.get(); }

    Scorer& scorer() { return scorer_; }
    [[nodiscard]] long long calls() const { return calls_; }
    // Time in features and scores; strong branching and making the children are SCIP's work.
    [[nodiscard]] double scoringSeconds() const {
        return std::chrono::duration<double>(scoringTime_).count();
    }
    [[nodiscard]] SCIP* scip() const { return scip_; }

private:
    template <typename Step> void timed(Step step);
    void pickStrongCandidates();
    SCIP_RESULT strongBranch();
    SCIP_RESULT branchOn(const Candidate& candidate);

    SCIP* scip_;
    Scorer scorer_;
    std::unique_ptr<Handover> handover_;
    LazyRows lazyRows_;
    std::optional<Sampler> sampler_;
    std::vector<SCIP_VAR*> variables_; // the engine takes its candidates as three arrays
    std::vector<double> values_;
    std::vector<double> fractions_;
    bool suspended_ = false;
    bool prioritised_ = false;
    bool kernelHeld_ = false;
    bool lazyRowsHeld_ = false;
    long long calls_ = 0;
    std::chrono::steady_clock::duration scoringTime_{};
};

} // namespace fastbranch
