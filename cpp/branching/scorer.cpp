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

Scorer::Scorer(SCIP* scip, Weights weights)
    : weights_(std::move(weights)), spreads_(weights_.terms.size()) {
    context_.scip = scip;
}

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
    for (std::size_t k = 0; k < weights_.terms.size(); ++k) {
        if (weights_.terms[k].feature->changedByStrongBranching() == changedByStrongBranching) {
            spreads_[k].sum += addTerm(weights_.terms[k], scores);
            ++spreads_[k].count;
        }
    }
}

std::vector<std::pair<std::string_view, double>> Scorer::spreads() const {
    std::vector<std::pair<std::string_view, double>> named;
    named.reserve(spreads_.size());
    for (std::size_t k = 0; k < spreads_.size(); ++k) {
        named.emplace_back(weights_.terms[k].feature->name,
                           spreads_[k].sum / std::max(spreads_[k].count, 1.0));
    }
    return named;
}

std::span<const double> Scorer::values(const Feature& feature) {
    values_.resize(candidates_.size());
    for (std::size_t k = 0; k < candidates_.size(); ++k) {
        values_[k] = feature.value(context_, candidates_[k]);
    }
    return values_;
}

std::span<const double> Scorer::scaled(const Feature& feature) {
    const double mean = meanMagnitude(values(feature));
    for (double& value : values_) {
        value = std::isnormal(mean) ? value / (mean + std::abs(value)) : 0.0;
    }
    return values_;
}

// Returns the spread of g(t) among the candidates.
double Scorer::addTerm(const Term& term, std::vector<double>& scores) {
    const auto raw = values(*term.feature);
    const double mean = meanMagnitude(raw);
    if (!std::isnormal(mean)) {
        return 0.0;
    }
    double lowest = 1.0;
    double highest = -1.0;
    for (std::size_t k = 0; k < raw.size(); ++k) {
        const double magnitude = mean + std::abs(raw[k]);
        scores[k] += term.weight * raw[k] / magnitude; // t / (1 + |t|)
        lowest = std::min(lowest, raw[k] / magnitude);
        highest = std::max(highest, raw[k] / magnitude);
    }
    return highest - lowest;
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
