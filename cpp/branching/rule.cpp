#include "branching/rule.h"

#include <cmath>
#include <limits>
#include <stdexcept>

namespace fastbranch {

Rule::Rule(const std::map<std::string, double>& weights, std::optional<int> candidates,
           std::optional<int> depth)
    : strongCandidates(candidates.value_or(std::numeric_limits<int>::max())),
      strongDepth(depth.value_or(std::numeric_limits<int>::max())) {
    const auto features = allFeatures();
    double largest = 0.0;
    for (const auto& [name, weight] : weights) {
        const auto feature = std::ranges::find(features, name, &Feature::name);
        if (feature == features.end() || !std::isfinite(weight)) {
            throw std::invalid_argument("bad feature or weight: " + name);
        }
        if (weight != 0.0) {
            terms.push_back({.feature = &*feature, .weight = weight});
            needs |= feature->needs;
            largest = std::max(largest, std::abs(weight));
        }
    }
    for (Term& term : terms) {
        term.weight /= largest;
    }
}

} // namespace fastbranch
