#include "branching/scorer.h"

#include "branching/gains.h"
#include "scip/error.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace fastbranch {
namespace {

constexpr double tieTolerance = 1e-12; // wider than the rounding of a score

double meanMagnitude(std::span<const double> values) {
    double sum = 0.0;
    for (const double value : values) {
        sum += std::abs(value);
    }
    return sum / static_cast<double>(values.size());
}

} // namespace

Scorer::Scorer(SCIP* scip, Weights weights) : weights_(std::move(weights)) { context_.scip = scip; }

void Scorer::startRun() {
    columnsBuilt_ = false;
    pure_.startRun();
}

void Scorer::copyCandidates() {
    SCIP_VAR** variables = nullptr;
    double* values = nullptr;
    double* fractions = nullptr;
    int count = 0;
    check(SCIPgetLPBranchCands(context_.scip, &variables, &values, &fractions, nullptr, &count,
                               nullptr));
    candidates_.resize(count);
    for (int k = 0; k < count; ++k) {
        candidates_[k].variable = variables[k];
        candidates_[k].value = values[k];
        candidates_[k].fraction = fractions[k];
    }
}

void Scorer::startNode() {
    SCIP* scip = context_.scip;
    copyCandidates();
    if (weights_.uses(needs::modelColumns) && !std::exchange(columnsBuilt_, true)) {
        context_.columns.build(scip);
    }
    if (weights_.uses(needs::openRows)) {
        context_.openRows.startNode(scip);
    }
    if (weights_.uses(needs::pureGains)) {
        for (Candidate& candidate : candidates_) {
            candidate.pure = weights_.strongBranches() ? pure_.gains(scip, candidate)
                                                       : pseudocostGains(scip, candidate);
        }
    }
    fixedScores_.assign(candidates_.size(), 0.0);
    addTerms(false, fixedScores_);
}

void Scorer::finishScores() {
    if (weights_.uses(needs::reliableGains)) {
        for (Candidate& candidate : candidates_) {
            candidate.reliable = reliableGains(context_.scip, candidate);
        }
    }
    scores_ = fixedScores_;
    addTerms(true, scores_);
}

void Scorer::addTerms(bool changedByStrongBranching, std::vector<double>& scores) {
    for (const Term& term : weights_.terms) {
        if (term.feature->changedByStrongBranching() == changedByStrongBranching) {
            addTerm(term, scores);
        }
    }
}

std::span<const double> Scorer::values(const Feature& feature) {
    values_.resize(candidates_.size());
    for (std::size_t k = 0; k < candidates_.size(); ++k) {
        values_[k] = feature.value(context_, candidates_[k]);
    }
    return values_;
}

void Scorer::addTerm(const Term& term, std::vector<double>& scores) {
    const auto raw = values(*term.feature);
    const double mean = meanMagnitude(raw);
    if (!std::isnormal(mean)) {
        return;
    }
    for (std::size_t k = 0; k < raw.size(); ++k) {
        scores[k] += term.weight * raw[k] / (mean + std::abs(raw[k])); // t / (1 + |t|)
    }
}

const Candidate& Scorer::best() const {
    const double threshold = std::ranges::max(scores_) - tieTolerance;
    std::size_t best = 0;
    double fractionality = -1.0;
    for (std::size_t k = 0; k < candidates_.size(); ++k) {
        if (scores_[k] >= threshold && candidates_[k].fractionality() > fractionality) {
            best = k;
            fractionality = candidates_[k].fractionality();
        }
    }
    return candidates_[best];
}

std::span<const int> Scorer::leaders(int count) {
    order_.resize(candidates_.size());
    std::iota(order_.begin(), order_.end(), 0);
    if (std::cmp_less(count, order_.size())) {
        finishScores();
        std::ranges::partial_sort(order_, order_.begin() + count, {},
                                  [&](int k) { return std::pair(-scores_[k], k); });
        order_.resize(count);
    }
    return order_;
}

} // namespace fastbranch
