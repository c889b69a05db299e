// Scores one node's candidates by eq. 9. Its buffers only grow, so a warm scorer allocates nothing.
#pragma once

#include "branching/pure_pseudocosts.h"
#include "branching/weights.h"

#include <span>
#include <vector>

namespace fastbranch {

class Scorer {
public:
    Scorer(SCIP* scip, Weights weights);

    void startRun();

    // Copies the candidates of the highest branching priority, since strong branching overwrites
    // SCIP's arrays, and scores all that strong branching does not change.
    void startNode();
    // Scores the rest; called again after strong branching.
    void finishScores();

    // The highest score; among ties the most fractional, then the first.
    [[nodiscard]] const Candidate& best() const;
    // The positions of the `count` best candidates, or of all.
    std::span<const int> leaders(int count);

    // A feature's raw values; the rule must weigh it.
    std::span<const double> values(const Feature& feature);

    [[nodiscard]] const Weights& weights() const { return weights_; }
    [[nodiscard]] std::span<const Candidate> candidates() const { return candidates_; }
    PurePseudocosts& purePseudocosts() { return pure_; }

private:
    void copyCandidates();
    void addTerms(bool changedByStrongBranching, std::vector<double>& scores);
    void addTerm(const Term& term, std::vector<double>& scores);

    Weights weights_;
    FeatureContext context_;
    PurePseudocosts pure_;
    bool columnsBuilt_ = false;
    std::vector<Candidate> candidates_;
    std::vector<double> values_;
    std::vector<double> fixedScores_;
    std::vector<double> scores_;
    std::vector<int> order_;
};

} // namespace fastbranch
