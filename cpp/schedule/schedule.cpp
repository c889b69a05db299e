#include "schedule/schedule.h"

#include "kernel/clock.h"
#include "schedule/resources.h"
#include "scip/error.h"
#include "simplex/extent.h"

namespace fastbranch {
namespace {

constexpr double besideHelpers = 0.15; // the ratio that keeps their search up to date
constexpr double clearLead = 4.0;
constexpr double nodesInRootBranching = 10.0;
constexpr double lpsInADive = 2.0; // times the first LP's iterations

} // namespace

Schedule::Schedule(SCIP* scip, Terms terms)
    : scip_(scip), terms_(std::move(terms)), throttle_(scip, terms_.mayThrottle), account_(scip),
      sweep_(scip),
      watcher_(std::make_shared<SubMipWatcher>(std::bind_front(&Schedule::allowsSubMip, this))),
      provers_(scip, terms_.options), lns_(scip, terms_.options) {
    watchSubMips(scip, watcher_);
}

SCIP_RESULT Schedule::offer(Moment moment) {
    if (moment == Moment::firstLp) {
        std::exchange(run_.firstBasis, {}).giveAgain(scip_);
        return SCIP_DIDNOTRUN;
    }
    if (hasClosedAll_) { // SCIP lets a leaf be cut off only once it is in focus
        return moment == Moment::presolving ? SCIP_DIDNOTRUN : SCIP_CUTOFF;
    }
    // Where no propagator is called, a node gets the bound only as it is branched on.
    const bool isVisit = (moment == Moment::node || moment == Moment::branching) && sweep_.visit();
    if (isVisit && moment == Moment::node) {
        return putBack();
    }
    if (isOut_) {
        return SCIP_DIDNOTRUN;
    }
    try {
        const kernel::Recycling recycling;
        return moment == Moment::presolving ? whilePresolving() : whileSolving(moment);
    } catch (const std::bad_alloc&) {
        stepBack();
        return SCIP_DIDNOTRUN;
    }
}

SCIP_RESULT Schedule::whileSolving(Moment moment) {
    const bool isAtRoot = SCIPgetDepth(scip_) == 0;
    if (isAtRoot && moment == Moment::node && !run_.root) {
        return beforeFirstLp();
    }
    // After a pause before the root's LP, its only child stands for it.
    const bool isHeir = !run_.root && moment == Moment::branching && SCIPgetNNodesLeft(scip_) == 0;
    const bool hasLp = (isAtRoot || isHeir) && moment != Moment::node &&
                       SCIPgetLPSolstat(scip_) == SCIP_LPSOLSTAT_OPTIMAL;
    if (isAtRoot ? !hasLp : moment == Moment::cuts || moment == Moment::heuristics) {
        return SCIP_DIDNOTRUN;
    }
    meter_.read(scip_);
    const double latestStep = meter_.work() - std::exchange(latestWork_, meter_.work());
    if (hasLp) {
        lookAtRoot();
    }
    if (!run_.root) {
        return SCIP_DIDNOTRUN;
    }
    const KernelOptions& options = terms_.options;
    if (options.keep || (options.stress.waitsForTree && isAtRoot)) {
        if (options.keep && moment == Moment::branching && isAtRoot &&
            kernel::extentOf(run_.root->lp, strategy_.tableau)
                .fits(strategy_.size, resourcesFor(scip_, options).memory)) {
            options.keep(keptRoot(scip_, *run_.root));
            isOut_ = true;
            check(SCIPinterruptSolve(scip_));
        }
        return SCIP_DIDNOTRUN;
    }
    // A bound that came from the kernel says nothing of SCIP.
    const double bound = isAtRoot ? run_.root->solution.objective : SCIPgetLowerbound(scip_);
    const double own = SCIPisObjIntegral(scip_) != 0 ? SCIPfeasCeil(scip_, bound) : bound;
    run_.course.note(meter_.work() - run_.firstLpAt,
                     isAtRoot || bound > sweep_.bound() ? own : -kernel::unbounded);
    // A kernel that has had no turn at the root gets its first before SCIP's strong branching.
    run_.isRootOver = !isAtRoot || (moment == Moment::branching && strategy_.rooting == 0.0);
    run_.treeAt = isAtRoot ? meter_.work() : run_.treeAt;
    takeTurns(meter_.work() - run_.scipsWorkBefore + workAhead(moment, latestStep));
    throttle(moment);
    return conclude(moment);
}

void Schedule::lookAtRoot() {
    if (const long long lps = SCIPgetNLPIterations(scip_) - SCIPgetNDivingLPIterations(scip_);
        std::exchange(run_.lps, lps) == lps) {
        return;
    }
    const bool isFirst = !run_.root;
    run_.root = std::make_unique<Snapshot>(snapshotOfLp(scip_, terms_.absentRows()));
    if (isFirst) {
        run_.judge = judgeOf(*run_.root);
        run_.firstLpAt = meter_.work();
        run_.firstLpIterations = std::max<double>(
            run_.firstLpIterations, static_cast<double>(SCIPgetNRootFirstLPIterations(scip_)));
        run_.nodesBefore = SCIPgetNTotalNodes(scip_) - chargedNodes_;
    }
    lns_.noteNewRoot();
}

double Schedule::workAhead(Moment moment, double latestStep) const {
    if (SCIPgetDepth(scip_) > 0) {
        return 0.0;
    }
    if (moment == Moment::branching) {
        return nodesInRootBranching * meter_.ofNode();
    }
    const bool areDear = moment == Moment::heuristics && throttle_.hasHeuristics();
    return areDear ? meter_.work() - run_.scipsWorkBefore : latestStep;
}

void Schedule::throttle(Moment moment) {
    const double allowed = strategy_.idling * (meter_.work() + kernelsWork());
    if (moment == Moment::cuts) {
        throttle_.beforeCuts(meter_, allowed);
        return;
    }
    throttle_.afterCuts();
    const double dives =
        meter_.ofIterations(static_cast<double>(SCIPgetNDivingLPIterations(scip_)));
    throttle_.beforeHeuristics(dives + subMipsWork_,
                               meter_.ofIterations(lpsInADive * run_.firstLpIterations), allowed);
}

bool Schedule::allowsSubMip(const Meter::Terms& added, double work, bool hasSolution) {
    meter_.add(added);
    subMipsWork_ += Meter::workOf(added);
    provers_.keepGoing();
    if (lns_.search() != nullptr) {
        lns_.search()->keepGoing();
    }
    const kernel::Search* finished = provers_.finished();
    const bool isInVain = !hasSolution && work > strategy_.idling * (meter_.work() + kernelsWork());
    return !terms_.mayCutSubMips ||
           !(isInVain || (finished != nullptr && finished->hasClosedAll()));
}

void Schedule::takeTurns(double scipsWork) {
    const kernel::Stopwatch stopwatch(seconds_);
    const double before = kernelsWork();
    run_.judge->readLimits();
    if (lns_.search() != nullptr && !run_.judge->shouldStop()) {
        lns_.search()->keepInTouch(*run_.judge);
    }
    keepInTouch();
    const auto isOver = [&] {
        return provers_.finished() != nullptr || sweep_.isOn() || run_.judge->shouldStop();
    };
    const bool isStressed = terms_.options.stress.turn > 0;
    for (bool goesOn = true; goesOn && !isOver();) {
        const bool hasSearched = searchAround(scipsWork);
        goesOn = ((!isOver() && prove(scipsWork)) || hasSearched) && !isStressed;
        if (kernelsWork() > before) {
            charge();
            keepInTouch();
        }
    }
    if (limitsNodes(scip_) ||
        SCIPisStopped(scip_) != 0) { // work between turns would pass the limit
        pause();
    } else if (terms_.options.threads > 1 && !isOver() && strategy_.lns > 0.0 &&
               (!provers_.hasHelpers() || lnsRatio() > proversRatio())) {
        provers_.stopHelpers();
        lns_.callHelpers(*run_.judge, *run_.root);
    }
}

double Schedule::proversRatio() const {
    const double lead = provers_.leadOver(run_.course);
    return run_.isRootOver
               ? ratioInTree(strategy_, lead)
               : ratioAtRoot(strategy_, lead,
                             {.earlierLp = run_.course.boundAt(0.5),
                              .lp = run_.root->solution.objective,
                              .searched = provers_.bound(),
                              .goal = std::min(cutoffIn(scip_), run_.judge->sufficientBound())});
}

double Schedule::lnsRatio() {
    const double cutoff = cutoffIn(scip_);
    const double gap =
        std::min((cutoff - run_.root->solution.objective) * SCIPgetTransObjscale(scip_), 1e18);
    lnsRatio_.note(kernel::isFinite(cutoff) ? gap : kernel::unbounded,
                   meter_.work() + kernelsWork(), run_.root->lp.matrix.entries());
    return lnsRatio_.of(strategy_);
}

// A ratio that has risen holds for the past too, so a search that is about to win need not wait.
bool Schedule::prove(double scipsWork) {
    const double ratio = proversRatio();
    run_.proversCredit.earn(provers_.hasHelpers() ? std::min(ratio, besideHelpers) : ratio,
                            scipsWork);
    const double arrears = (ratio * scipsWork) - (provers_.allWork() - run_.proversWorkBefore);
    const auto forced = static_cast<double>(terms_.options.stress.turn);
    const double earned = forced > 0.0 ? forced : std::max(run_.proversCredit.left(), arrears);
    const double credit = std::min(earned, roomUnderLimits());
    const double before = provers_.leadersWork();
    const double turn = slice(before - run_.leadersWorkBefore);
    if (credit < 1.0 || (earned < turn && forced == 0.0)) {
        return false;
    }
    // A core that was too large may not stay so, since reduced costs fix more as the cutoff falls.
    const bool triesAgain = provers_.isEmpty() && run_.solutionsAtStart < run_.solutions;
    if (scipsWork >= run_.nextStartAt && (triesAgain || provers_.wants(*run_.root))) {
        startProver();
        run_.nextStartAt = (provers_.obstacle() || triesAgain ? 1.5 : 1.0) * scipsWork;
    }
    if (provers_.isEmpty()) {
        return false;
    }
    const bool hasWorked =
        provers_.advance(*run_.judge, forced > 0.0 ? credit : std::min(credit, turn),
                         forced > 0.0 ? kernel::unbounded : credit);
    run_.proversCredit.spend(provers_.leadersWork() - before, credit);
    if (hasWorked && lns_.search() != nullptr) {
        lns_.search()->stopHelpers();
    }
    return hasWorked;
}

void Schedule::startProver() {
    narrow(*run_.root);
    freezeFeatures(scip_, run_.root->variables, strategy_.weights, run_.frozen);
    run_.solutionsAtStart = run_.solutions;
    provers_.start(*run_.root, run_.frozen, resourcesFor(scip_, terms_.options));
}

std::string Schedule::obstacle() const {
    if (ranOutOfMemory_) {
        return "the kernel ran out of memory, and left the solve to SCIP";
    }
    const std::optional<kernel::Extent> extent = provers_.obstacle();
    return !extent ? ""
                   : "the LP is too large for the kernel's own tree, with " +
                         std::to_string(std::llround(extent->rows)) + " tight rows and " +
                         std::to_string(std::llround(extent->columns)) + " free columns";
}

bool Schedule::searchAround(double scipsWork) {
    const double others = run_.scipsWorkBefore + scipsWork + provers_.leadersWork() - openingWork_;
    const double ratio = lnsRatio();
    lnsCredit_.earn(lns_.hasHelpers() ? 0.0 : ratio, others);
    const double round = kernel::Lns::leastRound(run_.root->lp.matrix.entries());
    const bool isForced =
        terms_.options.stress.turn > 0 && ratio > 0.0 && lns_.leadersWork() <= others;
    if (roomUnderLimits() < round || (lnsCredit_.left() < round && !isForced)) {
        return false;
    }
    const double before = lns_.leadersWork();
    lns_.advance(*run_.judge, *run_.root, round);
    lnsCredit_.spend(lns_.leadersWork() - before, lnsCredit_.left());
    return true;
}

void Schedule::keepInTouch() {
    if (!run_.judge->shouldStop()) {
        provers_.keepInTouch(*run_.judge);
    }
    shareBest();
    passBoundOn();
}

// After a refusal too, so that no neighbourhood lies around what SCIP would not take.
void Schedule::shareBest() {
    const long long solutions = SCIPgetNBestSolsFound(scip_);
    const bool hasRefused = run_.judge->hasRefused();
    if (std::exchange(run_.solutions, solutions) != solutions || hasRefused) {
        const std::vector<double> best = bestValues(scip_, run_.judge->variables());
        provers_.setBest(best);
        if (lns_.search() != nullptr) {
            lns_.search()->setBest(best, run_.judge->cutoff());
        }
    }
}

// Not at every gain: a bound that all nodes share hides SCIP's progress, and blunts its node
// selection.
void Schedule::passBoundOn() {
    const double bound = provers_.bound();
    if (bound <= sweep_.bound() || bound <= SCIPgetLowerbound(scip_) ||
        SCIPisGE(scip_, bound, SCIPgetCutoffbound(scip_)) != 0) {
        return;
    }
    if (bound >= run_.judge->sufficientBound() || provers_.leadOver(run_.course) > clearLead ||
        provers_.isEmpty() || provers_.finished() != nullptr || isNearTimeLimit(scip_) ||
        limitsNodes(scip_) || SCIPisStopped(scip_) != 0) {
        sweep_.raiseTo(bound);
    }
}

SCIP_RESULT Schedule::conclude(Moment moment) {
    const kernel::Search* finished = provers_.finished();
    if (finished != nullptr && finished->hasClosedAll()) {
        hasClosedAll_ = true;
        dropSearches();
        return SCIP_CUTOFF;
    }
    // A new solution can leave the node beyond the cutoff.
    if (SCIPisGE(scip_, SCIPgetLocalLowerbound(scip_), SCIPgetCutoffbound(scip_)) != 0 ||
        (moment == Moment::branching && SCIPgetLPSolstat(scip_) == SCIP_LPSOLSTAT_OBJLIMIT)) {
        return SCIP_CUTOFF;
    }
    if (finished != nullptr && (moment == Moment::node || moment == Moment::branching)) {
        return confineNode(scip_, finished->openRegions(), run_.judge->variables());
    }
    return moment == Moment::node && sweep_.visit() ? putBack() : SCIP_DIDNOTRUN;
}

SCIP_RESULT Schedule::putBack() {
    account_.charge(-1.0); // SCIP has counted the visit
    meter_.skipNodes(1);
    ++chargedNodes_;
    return SCIP_DELAYNODE;
}

std::unique_ptr<Judge> Schedule::judgeOf(const Snapshot& snapshot) {
    Judge::Hooks hooks{.beforeOffer = [this] { charge(); },
                       .interrupts = terms_.options.interrupts};
    return std::make_unique<Judge>(scip_, snapshot.variables, snapshot.lp.wholeObjective,
                                   std::move(hooks));
}

// What SCIP's own nodes have cost in this run, once there are enough to tell.
double Schedule::nodesPrice() const {
    constexpr double priorNodes = 10.0;
    const bool isInTree = SCIPgetStage(scip_) == SCIP_STAGE_SOLVING && SCIPgetDepth(scip_) > 0;
    const auto nodes = static_cast<double>(
        isInTree ? SCIPgetNTotalNodes(scip_) - chargedNodes_ - run_.nodesBefore : 0);
    return ((priorNodes * meter_.ofNode()) + (isInTree ? meter_.work() - run_.treeAt : 0.0)) /
           (priorNodes + nodes);
}

// A visit to each leaf must stay affordable, or the kernel's bound would be lost.
double Schedule::roomUnderLimits() const {
    const bool isSolving = SCIPgetStage(scip_) == SCIP_STAGE_SOLVING;
    const double kept = isSolving && SCIPgetDepth(scip_) > 0 ? SCIPgetNNodesLeft(scip_) : 0.0;
    return (account_.room() - kept) * nodesPrice();
}

void Schedule::charge() {
    const double work = limitsNodes(scip_) ? static_cast<double>(counts().work) : kernelsWork();
    account_.charge(std::max(work - std::exchange(chargedWork_, work), 0.0) / nodesPrice());
    if (SCIPgetStage(scip_) == SCIP_STAGE_SOLVING && SCIPgetDepth(scip_) > 0) {
        const long long nodes = account_.settle(SCIPgetNNodesLeft(scip_));
        chargedNodes_ += nodes;
        meter_.skipNodes(nodes);
    }
}

double Schedule::kernelsWork() const {
    return provers_.leadersWork() + lns_.leadersWork() + static_cast<double>(firstLps_.work);
}

kernel::Counts Schedule::counts() const {
    return (provers_.counts() += lns_.counts()) += firstLps_;
}

Tally Schedule::tally() const {
    return {.counts = counts(),
            .seconds = seconds_,
            .helperSeconds = provers_.helperSeconds() + lns_.helperSeconds(),
            .scipsTerms = meter_.terms()};
}

void Schedule::endNode() {
    throttle_.afterCuts();
    if (terms_.options.threads > 1 && SCIPisStopped(scip_) != 0) {
        pause();
    }
}

void Schedule::pause() {
    provers_.stopHelpers();
    if (lns_.search() != nullptr) {
        lns_.search()->stopHelpers();
    }
}

void Schedule::dropSearches() {
    pause();
    provers_.clear();
    lns_.endRun();
    const double scipsWorkBefore = run_.scipsWorkBefore;
    run_ = {};
    run_.scipsWorkBefore = scipsWorkBefore;
    run_.leadersWorkBefore = provers_.leadersWork();
    run_.proversWorkBefore = provers_.allWork();
}

void Schedule::endRun() {
    throttle_.endRun();
    sweep_.endRun();
    account_.startRun();
    dropSearches();
    run_.scipsWorkBefore = meter_.work();
}

void Schedule::stepBack() {
    isOut_ = true;
    provers_.forget();
    dropSearches();
    throttle_.endRun();
    ranOutOfMemory_ = true;
}

} // namespace fastbranch
