#include "handover/race.h"

#include "kernel/lp.h"

#include <algorithm>

namespace fastbranch {
namespace {

// SCIP keeps a little, for its heuristics and for users' event handlers.
constexpr double highestRatio = 100.0;
constexpr double wonRatio = 30.0;
constexpr double lowestRatio = 0.02;

bool exceeds(double bound, double other) { return bound > other + 1e-6 * (1 + std::abs(bound)); }

} // namespace

Race::Race(double share) : evenRatio_(std::min(share / (1.0 - share), highestRatio)) {}

void Race::Course::note(double done, double reached) {
    work = done;
    if (exceeds(reached, bound())) {
        marks.push_back({.work = done, .bound = reached});
    }
}

double Race::Course::bound() const {
    return marks.empty() ? -kernel::unbounded : marks.back().bound;
}

double Race::Course::leadOver(const Course& other) const {
    const auto ahead = std::ranges::partition_point(
        marks, [&](const Mark& mark) { return !exceeds(mark.bound, other.bound()); });
    return ahead == marks.end() ? 1.0 : std::max(other.work / std::max(ahead->work, 1e6), 1.0);
}

double Race::ratio() const {
    const double lead = kernel_.leadOver(scip_) / scip_.leadOver(kernel_);
    return std::clamp(evenRatio_ * lead * lead, std::min(lowestRatio, evenRatio_),
                      std::max(wonRatio, evenRatio_));
}

bool Race::isWonByKernel() const { return ratio() >= wonRatio; }

} // namespace fastbranch
