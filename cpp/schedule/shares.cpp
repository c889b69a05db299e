#include "schedule/shares.h"

namespace fastbranch {
namespace {

constexpr double shortestTurn = 3e5;
constexpr double slices = 30.0;
constexpr double briefPresolving = 2e7;
constexpr double highestRatio =
    100.0; // SCIP keeps a little, for its heuristics and users' handlers
constexpr double wonRatio = 30.0;
constexpr double deepestFall = 32.0; // of the ratio, below where it starts

constexpr double forEvenOdds = 3.0;
constexpr double leastAtRoot = 0.2;
constexpr double mostAtRoot = 10.0;

constexpr double news = 0.95;              // the gap has shrunk to this part
constexpr double graceForANonzero = 1.5e4; // work before a lack of news counts
constexpr double leastLuck = 0.1;
constexpr double withoutSolution = 3.0; // the factor on the ratio
constexpr double leastWithoutSolution = 0.5;

double evenRatio(const kernel::Strategy& strategy) {
    return std::min(strategy.share / (1.0 - strategy.share), highestRatio);
}

double byLead(const kernel::Strategy& strategy, double lead) {
    return evenRatio(strategy) * std::max(std::pow(lead, strategy.boldness), 1 / deepestFall);
}

} // namespace

// The larger a model, the less likely is a tree without cuts to end its solve.
double openingWork(const kernel::Strategy& strategy, double presolvingWork) {
    return strategy.opening * std::min(presolvingWork, std::sqrt(presolvingWork * briefPresolving));
}

double slice(double workSoFar) { return std::max(shortestTurn, workSoFar / slices); }

// A lead alone says little here: where cuts keep overtaking the search, its work is done over with
// each new LP, and SCIP often ends at the root. So the ratio is capped by the odds of the gap that
// the search has closed, beyond what cuts will if they go on as they have.
double ratioAtRoot(const kernel::Strategy& strategy, double lead, const RootGap& gap) {
    const double closed = gap.searched - gap.lp - std::max(gap.lp - gap.earlierLp, 0.0);
    const double odds =
        closed > 0.0 ? closed / std::max(gap.goal - gap.searched, 1e-3 * closed) : 0.0;
    const double most =
        kernel::isFinite(gap.goal) ? std::clamp(forEvenOdds * odds, leastAtRoot, mostAtRoot) : 1.0;
    return std::min(byLead(strategy, lead), strategy.rooting * most);
}

double ratioInTree(const kernel::Strategy& strategy, double lead) {
    return std::min(byLead(strategy, lead), std::max(wonRatio, evenRatio(strategy)));
}

void LnsRatio::note(double gap, double work, double nonzeros) {
    if (gap < news * gapAtNews_ && kernel::isFinite(gap)) {
        workAtNews_ = work;
        gapAtNews_ = gap;
    }
    // After a restart, or the opening's higher bound, it is wider than it was.
    gapAtNews_ = kernel::isFinite(gap) ? std::max(gapAtNews_, gap) : gapAtNews_;
    const double grace = 1e6 + (graceForANonzero * nonzeros);
    luck_ = std::pow((workAtNews_ + grace) / (work + grace), 2);
}

double LnsRatio::of(const kernel::Strategy& strategy) const {
    return strategy.lns * (kernel::isFinite(gapAtNews_)
                               ? std::max(luck_, leastLuck)
                               : std::max(withoutSolution * luck_, leastWithoutSolution));
}

} // namespace fastbranch
