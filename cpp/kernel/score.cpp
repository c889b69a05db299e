#include "kernel/score.h"

#include "kernel/strategy.h"

#include <algorithm>

namespace fastbranch::kernel {
namespace {

using Record = History::Record;

double down(Pair pair) { return pair[0]; }
double up(Pair pair) { return pair[1]; }
double least(Pair pair) { return std::min(pair[0], pair[1]); }
double most(Pair pair) { return std::max(pair[0], pair[1]); }
double product(Pair pair) { return std::max(pair[0], 1e-6) * std::max(pair[1], 1e-6); }

template <auto Measure, auto Member> double of(const History& /*history*/, const Candidate& one) {
    return Measure(one.*Member);
}

template <auto Measure> double pure(const History& history, const Candidate& one) {
    return Measure({one.distance[0] * history.expected(&Record::pureGain, one.origin, false),
                    one.distance[1] * history.expected(&Record::pureGain, one.origin, true)});
}

template <auto What> double usual(const History& history, const Candidate& one) {
    constexpr double floor = 0.1; // so that one idle side does not hide the other
    return (floor + history.expected(What, one.origin, false)) *
           (floor + history.expected(What, one.origin, true));
}

template <auto What> double active(const History& history, const Candidate& one) {
    return (history.*What).of(one.origin);
}

// NOLINTBEGIN(modernize-use-designated-initializers): a table
constexpr auto features = std::to_array<Feature>({
    {"rel_up", "", of<up, &Candidate::gain>},
    {"rel_down", "", of<down, &Candidate::gain>},
    {"rel_min", "", of<least, &Candidate::gain>},
    {"rel_max", "", of<most, &Candidate::gain>},
    {"rel_score", "", of<product, &Candidate::gain>},
    {"psc_up", "", pure<up>},
    {"psc_down", "", pure<down>},
    {"psc_min", "", pure<least>},
    {"psc_max", "", pure<most>},
    {"psc_score", "", pure<product>},
    {"inference", "", usual<&Record::deductions>},
    {"cutoff", "", usual<&Record::closings>},
    {"fractionality", "", of<least, &Candidate::distance>},
    {"lp_fraction", "", of<down, &Candidate::distance>},
    {"lp_value", "", [](const History&, const Candidate& one) { return one.value; }},
    {"penalty_min", "gain of the first pivot in the weaker child", of<least, &Candidate::penalty>},
    {"penalty_max", "gain of the first pivot in the stronger child", of<most, &Candidate::penalty>},
    {"proofs", "part in the proofs that closed nodes of late", active<&History::inProofs>, 4},
    {"failures", "part in the propagation that closed nodes of late", active<&History::inFailures>,
     4},
    {"row_norm", "length of its row in the tableau",
     [](const History&, const Candidate& one) { return std::sqrt(one.norm); }},
});
// NOLINTEND(modernize-use-designated-initializers)

} // namespace

std::span<const Feature> ownFeatures() { return features; }

Score::Score(const std::map<std::string, double>& given, const FrozenFeatures& frozen) {
    const auto& weights = given.empty() ? defaultWeights() : given;
    double largest = 0.0;
    for (const auto& [name, weight] : weights) {
        largest = std::max(largest, std::abs(weight));
    }
    for (const auto& [name, weight] : weights) {
        const auto* own = std::ranges::find(features, name, &Feature::name);
        if (weight != 0.0 && own != features.end()) {
            terms_.push_back({.weight = weight / largest, .feature = own, .frozen = {}});
        } else if (weight != 0.0 && frozen.contains(name)) {
            terms_.push_back(
                {.weight = weight / largest, .feature = nullptr, .frozen = frozen.at(name)});
        }
    }
}

bool Score::weighs(std::string_view feature) const {
    return std::ranges::any_of(terms_, [&](const Term& term) {
        return term.feature != nullptr && term.feature->name == feature;
    });
}

void Score::rate(const History& history, std::span<Candidate> candidates) {
    values_.resize(std::max(values_.size(), candidates.size()));
    for (Candidate& candidate : candidates) {
        candidate.score = 1e-12 * least(candidate.distance);
    }
    for (const Term& term : terms_) {
        double mean = 0.0;
        for (std::size_t k = 0; k < candidates.size(); ++k) {
            values_[k] = term.feature != nullptr ? term.feature->value(history, candidates[k])
                                                 : term.frozen[candidates[k].origin];
            mean += std::abs(values_[k]);
        }
        mean /= static_cast<double>(candidates.size());
        for (std::size_t k = 0; k < candidates.size() && mean > 0.0; ++k) {
            candidates[k].score += term.weight * values_[k] / (mean + std::abs(values_[k]));
        }
    }
}

} // namespace fastbranch::kernel
