// The schedule's part before SCIP has solved an LP.
#include "kernel/clock.h"
#include "kernel/first_lp.h"
#include "schedule/resources.h"
#include "schedule/schedule.h"
#include "scip/error.h"
#include "simplex/extent.h"

namespace fastbranch {
namespace {

constexpr double diveInLps = 8.0; // times the work of the kernel's own first LP
constexpr double dearLp = 2e7;    // of SCIP's, which is worth a basis to start from
constexpr double farCheaper = 2.0;
constexpr int withoutCopies = 10; // an LP may be so many times larger than a tree's
constexpr double headStart = 1e7; // for its tree in the opening, which is all that easy models need

} // namespace

// The kernel solves the first LP itself, before presolving's dear steps.
SCIP_RESULT Schedule::whilePresolving() {
    const KernelOptions& options = terms_.options;
    meter_.read(scip_);
    if (std::exchange(hasOpened_, true) || options.keep || options.stress.waitsForTree) {
        return SCIP_DIDNOTRUN;
    }
    const double wanted = options.stress.turn > 0 ? static_cast<double>(options.stress.turn)
                                                  : openingWork(strategy_, meter_.ofPresolving());
    const double work = std::min(wanted, roomUnderLimits());
    run_.root = work > 0.0 ? snapshotOfConstraints(scip_) : nullptr;
    if (run_.root && (options.stress.turn > 0 ||
                      kernel::extentOf(run_.root->lp, strategy_.tableau).setUpWork() < work)) {
        const kernel::Stopwatch stopwatch(seconds_);
        run_.judge = judgeOf(*run_.root);
        open(work);
        openingWork_ = provers_.leadersWork();
        charge();
    }
    const kernel::Search* finished = provers_.finished();
    hasClosedAll_ = finished != nullptr && finished->hasClosedAll();
    const double bound = provers_.bound();
    if (!hasClosedAll_ && kernel::isFinite(bound) && bound < cutoffIn(scip_) &&
        (bound >= sufficientBound(scip_) || SCIPisStopped(scip_) != 0)) {
        check(SCIPupdateLocalLowerbound(scip_, bound));
    }
    dropSearches();
    return hasClosedAll_ && terms_.mayEndPresolving ? SCIP_CUTOFF : SCIP_DIDNOTRUN;
}

// A dive comes early and may overrun, since a solution outlives the opening and a tree does not.
void Schedule::open(double work) {
    const bool hasLp = solveFirstLp(*run_.root, *run_.judge, work);
    const double forDive = diveInLps * static_cast<double>(firstLps_.work);
    const double round = kernel::Lns::leastRound(run_.root->lp.matrix.entries());
    if (kernelsWork() < work || hasLp || terms_.options.stress.turn > 0) {
        startProver();
    }
    while (!provers_.isEmpty() && provers_.finished() == nullptr && !run_.judge->shouldStop()) {
        const double ratio = hasLp ? lnsRatio() : 0.0;
        const bool dives = ratio > 0.0 && !lns_.hasDived();
        const double left =
            (dives ? std::max(work, std::min(forDive, roomUnderLimits())) : work) - kernelsWork();
        if (left < 1.0) {
            break;
        }
        const bool isDue = dives || lns_.leadersWork() < ratio * provers_.leadersWork();
        if (isDue && kernelsWork() > headStart) {
            lns_.advance(*run_.judge, *run_.root, std::min(round, left));
        } else {
            provers_.advance(*run_.judge, std::min(slice(kernelsWork()), left), kernel::unbounded);
        }
        shareBest();
    }
}

// Beyond `work`, it goes on for as long as its pivots are far cheaper than SCIP's would be.
bool Schedule::solveFirstLp(Snapshot& snapshot, Judge& judge, double work) {
    const kernel::Extent extent = kernel::extentOf(snapshot.lp, strategy_.tableau);
    if (!extent.fits(withoutCopies * strategy_.size,
                     withoutCopies * resourcesFor(scip_, terms_.options).memory)) {
        return false;
    }
    const kernel::Counts before = firstLps_;
    const double room = roomUnderLimits();
    const auto goesOn = [&] {
        const kernel::Counts done = firstLps_ - before;
        const double saved = meter_.ofIterations(static_cast<double>(done.pivots)) / farCheaper;
        return static_cast<double>(done.work) < std::min(work + saved, room) && !judge.shouldStop();
    };
    auto solution = kernel::solveFirstLp(snapshot.lp, strategy_, firstLps_, goesOn);
    snapshot.solution = solution.value_or(kernel::LpSolution());
    return solution.has_value();
}

SCIP_RESULT Schedule::beforeFirstLp() {
    meter_.read(scip_);
    const double expected = meter_.ofIterations(SCIPgetNConss(scip_) / 2.0);
    const bool isWorthIt =
        strategy_.opening > 0.0 && (expected > dearLp || terms_.options.stress.turn > 0);
    if (std::exchange(run_.hasSoughtBasis, true) || !isWorthIt || roomUnderLimits() <= 0.0 ||
        SCIPhasCurrentNodeLP(scip_) == 0 || !terms_.mayThrottle("lp/initalgorithm")) {
        return SCIP_DIDNOTRUN;
    }
    if (!constructLp(scip_)) {
        return SCIP_CUTOFF;
    }
    const kernel::Stopwatch stopwatch(seconds_);
    const long long before = firstLps_.pivots;
    if (const auto unsolved = snapshotOfUnsolvedLp(scip_);
        unsolved &&
        solveFirstLp(*unsolved, *judgeOf(*unsolved),
                     2 * kernel::extentOf(unsolved->lp, strategy_.tableau).setUpWork())) {
        run_.firstBasis = FirstBasis(*unsolved);
        run_.firstBasis.giveTo(scip_);
        run_.firstLpIterations = static_cast<double>(firstLps_.pivots - before);
    }
    charge();
    return SCIP_DIDNOTRUN;
}

} // namespace fastbranch
