#include "branching/sampler.h"

#include "scip/error.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace fastbranch {
namespace {

constexpr std::size_t triedLeaders = 6;
constexpr std::size_t triedOthers = 6;
constexpr int iterationLimit = 200;

// The rule's favourites, and an even spread of the rest.
std::vector<int> positionsToTry(Scorer& scorer) {
    const auto leaders = scorer.leaders(triedLeaders);
    std::vector<int> positions(leaders.begin(), leaders.end());
    std::vector<int> rest;
    for (int k = 0; std::cmp_less(k, scorer.candidates().size()); ++k) {
        if (std::ranges::find(leaders, k) == leaders.end()) {
            rest.push_back(k);
        }
    }
    const std::size_t count = std::min(rest.size(), triedOthers);
    for (std::size_t k = 0; k < count; ++k) {
        positions.push_back(rest[((2 * k) + 1) * rest.size() / (2 * count)]);
    }
    return positions;
}

// Nothing if the LP failed or the solve is being stopped.
std::optional<Gains> tryBranching(SCIP* scip, const Candidate& candidate, double objective) {
    Gains bounds;
    unsigned failed = 0;
    check(SCIPgetVarStrongbranchFrac(scip, candidate.variable, iterationLimit, 1, &bounds.down,
                                     &bounds.up, nullptr, nullptr, nullptr, nullptr, nullptr,
                                     nullptr, &failed));
    if (failed != 0) {
        return std::nullopt;
    }
    return Gains{.down = std::max(bounds.down - objective, 0.0),
                 .up = std::max(bounds.up - objective, 0.0)};
}

} // namespace

void Sampler::visit(SCIP* scip, Scorer& scorer) {
    if (scorer.candidates().size() < 2 || toSkip_-- > 0) {
        return;
    }
    record(scip, scorer);
    toSkip_ = recorded_++; // ever fewer nodes: the early ones decide the most
}

void Sampler::record(SCIP* scip, Scorer& scorer) {
    const std::vector<int> positions = positionsToTry(scorer);
    // Before any LP is solved, so that these are the values that the rule saw.
    std::vector<std::vector<double>> features;
    for (const Term& term : scorer.weights().terms) {
        const auto values = scorer.scaled(*term.feature);
        features.emplace_back(values.begin(), values.end());
    }
    const double objective = SCIPgetLPObjval(scip);
    check(SCIPstartStrongbranch(scip, 0));
    for (const int position : positions) {
        const auto gains = tryBranching(scip, scorer.candidates()[position], objective);
        if (!gains) {
            break;
        }
        samples_["node"].push_back(recorded_);
        samples_["depth"].push_back(SCIPgetDepth(scip));
        samples_["down"].push_back(gains->down);
        samples_["up"].push_back(gains->up);
        for (std::size_t k = 0; k < features.size(); ++k) {
            samples_[scorer.weights().terms[k].feature->name].push_back(features[k][position]);
        }
    }
    check(SCIPendStrongbranch(scip));
}

} // namespace fastbranch
