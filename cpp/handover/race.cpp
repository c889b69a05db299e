#include "handover/race.h"

#include "kernel/lp.h"

#include <algorithm>

namespace fastbranch {
namespace {

// SCIP keeps a little, for its heuristics and for users' event handlers.
constexpr double highestRatio = 100.0;
constexpr double wonRatio = 30.0;
constexpr double deepestFall = 16.0; // of the ratio, below where it starts
// A pass of the kernel's shows its bound only at its end, after so many times the work before it.
constexpr double passGrowth = 4.0;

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
    const double lead =
        kernel_.leadOver(scip_) / std::max(scip_.leadOver(kernel_) / passGrowth, 1.0);
    return std::clamp(evenRatio_ * lead * lead, evenRatio_ / deepestFall,
                      std::max(wonRatio, evenRatio_));
}

bool Race::isWonByKernel() const { return ratio() >= wonRatio; }

} // namespace fastbranch
