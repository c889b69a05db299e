// Branches at a node: strong branching by SCIP's reliability engine, the choice by our scores.
#pragma once

#include "branching/scorer.h"

#include <chrono>
#include <vector>

namespace fastbranch {

class Brancher {
public:
    Brancher(SCIP* scip, Weights weights) : scip_(scip), scorer_(scip, std::move(weights)) {}

    // At a node whose LP is solved and fractional.
    SCIP_RESULT branch();

    Scorer& scorer() { return scorer_; }
    [[nodiscard]] long long calls() const { return calls_; }
    // Time in features and scores; strong branching and making the children are SCIP's work.
    [[nodiscard]] double scoringSeconds() const {
        return std::chrono::duration<double>(scoringTime_).count();
    }

private:
    template <typename Step> void timed(Step step);
    void pickStrongCandidates();
    SCIP_RESULT strongBranch();
    SCIP_RESULT branchOn(const Candidate& candidate);

    SCIP* scip_;
    Scorer scorer_;
    std::vector<SCIP_VAR*> variables_; // the engine takes its candidates as three arrays
    std::vector<double> values_;
    std::vector<double> fractions_;
    long long calls_ = 0;
    std::chrono::steady_clock::duration scoringTime_{};
};

} // namespace fastbranch
