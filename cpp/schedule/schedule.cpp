#include "schedule/schedule.h"

#include "kernel/extent.h"
#include "schedule/resources.h"
#include "scip/error.h"

#include <chrono>

namespace fastbranch {
namespace {

constexpr double shortestTurn = 3e5;
constexpr double slices = 30.0; // in the kernel's work so far: the shares are reviewed after each
constexpr double highestRatio =
    100.0; // SCIP keeps a little, for its heuristics and for users' event handlers
constexpr double wonRatio = 30.0;
constexpr double deepestFall = 32.0; // of the ratio, below where it starts
constexpr double leastPartBySearch = 0.2;
constexpr double clearLead = 4.0;
constexpr double nodesInRootBranching = 10.0;
constexpr double lpsInADive = 2.0; // times the first LP's iterations

} // namespace

Schedule::Schedule(SCIP* scip, Terms terms)
    : scip_(scip), terms_(std::move(terms)), throttle_(scip, terms_.mayThrottle), account_(scip),
      sweep_(scip),
      watcher_(std::make_shared<SubMipWatcher>(std::bind_front(&Schedule::allowsSubMip, this))),
      provers_(scip, terms_.options), scouting_(scip, terms_.options),
      evenRatio_(std::min(strategy_.share / (1.0 - strategy_.share), highestRatio)) {
    watchSubMips(scip, watcher_);
}

SCIP_RESULT Schedule::offer(Moment moment) {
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

// The kernel solves the first LP itself, before presolving's dear steps.
SCIP_RESULT Schedule::whilePresolving() {
    const KernelOptions& options = terms_.options;
    meter_.read(scip_);
    if (std::exchange(hasOpened_, true) || options.keep || options.stress.waitsForTree ||
        needsFrozenFeatures(strategy_.weights)) {
        return SCIP_DIDNOTRUN;
    }
    const double wanted = options.stress.turn > 0 ? static_cast<double>(options.stress.turn)
                                                  : strategy_.opening * meter_.ofPresolving();
    const double work = std::min(wanted, roomUnderLimits());
    run_.root = work > 0.0 ? snapshotOfConstraints(scip_) : nullptr;
    if (run_.root &&
        (options.stress.turn > 0 || kernel::extentOf(run_.root->lp).setUpWork() < work)) {
        startProver();
        const auto start = std::chrono::steady_clock::now();
        run_.judge = judgeOf(*run_.root);
        provers_.advance(*run_.judge, work, kernel::unbounded);
        seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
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

SCIP_RESULT Schedule::whileSolving(Moment moment) {
    const bool isAtRoot = SCIPgetDepth(scip_) == 0;
    const bool hasLp =
        isAtRoot && moment != Moment::node && SCIPgetLPSolstat(scip_) == SCIP_LPSOLSTAT_OPTIMAL;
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
            kernel::extentOf(run_.root->lp)
                .fits(strategy_.size, resourcesFor(scip_, options).memory)) {
            options.keep(keptRoot(scip_, *run_.root));
            isOut_ = true;
            check(SCIPinterruptSolve(scip_));
        }
        return SCIP_DIDNOTRUN;
    }
    // A bound that came from the kernel says nothing of SCIP.
    const double bound = isAtRoot ? run_.root->objective : SCIPgetLowerbound(scip_);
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
    if (const long long lps = SCIPgetNNodeLPIterations(scip_);
        std::exchange(run_.lps, lps) == lps) {
        return;
    }
    const bool isFirst = !run_.root;
    run_.root = std::make_unique<Snapshot>(snapshotOfLp(scip_, terms_.absentRows()));
    if (isFirst) {
        run_.judge = judgeOf(*run_.root);
        run_.firstLpAt = meter_.work();
        run_.firstObjective = run_.root->objective;
        run_.firstLpIterations = std::max<double>(
            run_.firstLpIterations, static_cast<double>(SCIPgetNRootFirstLPIterations(scip_)));
        run_.nodesBefore = SCIPgetNTotalNodes(scip_) - chargedNodes_;
    }
    if (scouting_.scouts() != nullptr) {
        scouting_.scouts()->setRelaxation(run_.root->values, run_.root->reducedCosts);
    }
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
    if (scouting_.scouts() != nullptr) {
        scouting_.scouts()->keepGoing();
    }
    const kernel::Search* finished = provers_.finished();
    const bool isInVain = !hasSolution && work > strategy_.idling * (meter_.work() + kernelsWork());
    return !terms_.mayCutSubMips ||
           !(isInVain || (finished != nullptr && finished->hasClosedAll()));
}

void Schedule::takeTurns(double scipsWork) {
    const auto start = std::chrono::steady_clock::now();
    const double before = kernelsWork();
    run_.judge->readLimits();
    noteGap(false);
    if (scouting_.scouts() != nullptr && !run_.judge->shouldStop()) {
        scouting_.scouts()->keepInTouch(*run_.judge);
        noteGap(true);
    }
    keepInTouch();
    const auto isOver = [&] {
        return provers_.finished() != nullptr || sweep_.isOn() || run_.judge->shouldStop();
    };
    const bool isStressed = terms_.options.stress.turn > 0;
    for (bool goesOn = true; goesOn && !isOver();) {
        const bool hasScouted = scout(scipsWork);
        goesOn = ((!isOver() && prove(scipsWork)) || hasScouted) && !isStressed;
        if (kernelsWork() > before) {
            charge();
            keepInTouch();
        }
    }
    if (limitsNodes(scip_) ||
        SCIPisStopped(scip_) != 0) { // work between turns would pass the limit
        pause();
    } else if (scouting_.scouts() != nullptr &&
               (!provers_.hasHelpers() || scouting_.ratio() > ratio())) {
        provers_.stopHelpers();
        scouting_.scouts()->callHelpers();
    }
    if (kernelsWork() > before) {
        seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    }
}

// The kernel's work for each unit of SCIP's. A lead at the root says little, since the cuts that
// decide the matter may be yet to come.
double Schedule::ratio() const {
    const double lead = std::pow(provers_.leadOver(run_.course), strategy_.boldness);
    const double most =
        run_.isRootOver ? std::max(wonRatio, evenRatio_) : strategy_.rooting * partBySearch();
    return std::min(std::max(evenRatio_ * lead, evenRatio_ / deepestFall), most);
}

// Of the bound's rise since the first LP. Where cuts bring most of it, the kernel's work would be
// done over with each new LP, and SCIP often ends at the root.
double Schedule::partBySearch() const {
    const double byCuts = run_.root->objective - run_.firstObjective;
    if (byCuts <= 1e-6 * std::abs(run_.firstObjective)) {
        return 1.0;
    }
    const double inAll = std::max(provers_.bound() - run_.firstObjective, byCuts);
    return std::max(1.0 - (byCuts / inAll), leastPartBySearch);
}

bool Schedule::prove(double scipsWork) {
    const double used = provers_.leadersWork() - run_.proversWorkBefore;
    const auto forced = static_cast<double>(terms_.options.stress.turn);
    const double earned = forced > 0.0 ? forced : (ratio() * scipsWork) - used;
    const double credit = std::min(earned, roomUnderLimits());
    const double slice = std::max(shortestTurn, used / slices);
    if (credit <= 0.0 || (earned < slice && forced == 0.0)) {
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
        provers_.advance(*run_.judge, forced > 0.0 ? credit : std::min(credit, slice),
                         forced > 0.0 ? kernel::unbounded : credit);
    if (hasWorked && scouting_.scouts() != nullptr) {
        scouting_.scouts()->stopHelpers();
    }
    return hasWorked;
}

void Schedule::startProver() {
    narrow(*run_.root);
    if (SCIPgetStage(scip_) == SCIP_STAGE_SOLVING && SCIPgetDepth(scip_) == 0 &&
        SCIPgetLPSolstat(scip_) == SCIP_LPSOLSTAT_OPTIMAL) {
        run_.frozen = freezeFeatures(scip_, run_.root->variables, strategy_.weights);
    }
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

// They earn as the others work, and at their present ratio: luck is no claim on the past.
bool Schedule::scout(double scipsWork) {
    const double others = run_.scipsWorkBefore + scipsWork + provers_.leadersWork();
    scoutsCredit_ += scouting_.ratio() * std::max(others - othersWork_, 0.0);
    othersWork_ = std::max(othersWork_, others);
    const double round = kernel::Scouts::leastRound(run_.root->lp.matrix.entries());
    const bool isForced = terms_.options.stress.turn > 0 && strategy_.scouting > 0.0 &&
                          scouting_.leadersWork() <= others;
    if (roomUnderLimits() < round || (scoutsCredit_ < round && !isForced)) {
        return false;
    }
    noteGap(false);
    const double before = scouting_.leadersWork();
    scouting_.advance(*run_.judge, *run_.root);
    scoutsCredit_ -= scouting_.leadersWork() - before;
    noteGap(true);
    return true;
}

void Schedule::noteGap(bool isDueToScouts) {
    const double cutoff = cutoffIn(scip_);
    const double bound = std::max(SCIPgetLowerbound(scip_), provers_.bound());
    const double gap = kernel::isFinite(cutoff) ? (cutoff - bound) * SCIPgetTransObjscale(scip_)
                                                : kernel::unbounded;
    scouting_.noteGap(gap, meter_.work() + kernelsWork(), isDueToScouts);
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
        if (scouting_.scouts() != nullptr) {
            scouting_.scouts()->setBest(best, run_.judge->cutoff());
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

double Schedule::kernelsWork() const { return provers_.leadersWork() + scouting_.leadersWork(); }

kernel::Counts Schedule::counts() const { return provers_.counts() += scouting_.counts(); }

double Schedule::helperSeconds() const {
    return provers_.helperSeconds() + scouting_.helperSeconds();
}

void Schedule::endNode() {
    throttle_.afterCuts();
    if (terms_.options.threads > 1 && SCIPisStopped(scip_) != 0) {
        pause();
    }
}

void Schedule::pause() {
    provers_.stopHelpers();
    if (scouting_.scouts() != nullptr) {
        scouting_.scouts()->stopHelpers();
    }
}

void Schedule::dropSearches() {
    pause();
    provers_.clear();
    scouting_.endRun();
    const double scipsWorkBefore = run_.scipsWorkBefore;
    run_ = {};
    run_.scipsWorkBefore = scipsWorkBefore;
    run_.proversWorkBefore = provers_.leadersWork();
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
