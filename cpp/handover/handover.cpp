#include "handover/handover.h"

#include "scip/error.h"
#include "scip/solver.h"

#include <array>
#include <chrono>
#include <utility>

namespace fastbranch {
namespace {

using kernel::endless;
using Status = kernel::Search::Status;

constexpr double shortestTurn = 1e6;
constexpr double mostColumns = 1e6;     // see the ratio test
constexpr double copiesInMemory = 32.0; // a tableau is of no use with room for fewer
constexpr double firstTurn = 3.0;       // times the work of setting a search up
constexpr double subtreeBudget = 10.0;  // likewise
constexpr double scipsNodesSaved = 0.2; // by each of the kernel's

long long wholeIn(SCIP* scip, const char* name) {
    return std::get<long long>(valueOf(SCIPgetParam(scip, name)));
}

double setUpWork(const Dimensions& size) {
    return kernel::factorWork(size.rows, size.freeColumns, 4 * size.nonzeros);
}

} // namespace

kernel::Counts Handover::counts() const {
    kernel::Counts all = retired_;
    for (const auto* assignment : {whole_.get(), subtree_.get()}) {
        all += assignment != nullptr ? assignment->search().counts() : kernel::Counts();
    }
    return all;
}

void Handover::retire(std::unique_ptr<Assignment>& assignment) {
    if (assignment) {
        retired_ += assignment->search().counts();
        assignment.reset();
    }
}

void Handover::endRun() {
    retire(whole_);
    retire(subtree_);
    rootOffered_ = false;
    offeredNode_ = -1;
    raisedTo_ = -kernel::unbounded;
    credit_ = std::min(credit_, 0.0);
}

// In the kernel's units, from how long SCIP's iterations and nodes take at a given size of LP.
void Handover::countScipsWork() {
    const double size = SCIPgetNLPRows(scip_) + SCIPgetNVars(scip_);
    const long long iterations =
        SCIPgetNLPIterations(scip_) + SCIPgetNStrongbranchLPIterations(scip_);
    const long long nodes = SCIPgetNTotalNodes(scip_) - toldNodes_;
    const auto newIterations = iterations - std::exchange(seenIterations_, iterations);
    const auto newNodes = nodes - std::exchange(seenNodes_, nodes);
    newWork_ = (static_cast<double>(newIterations) * (15e3 + (50 * size))) +
               (static_cast<double>(newNodes) * (1e5 + (500 * size)));
    scipsWork_ += newWork_;
}

kernel::Resources Handover::resources() const {
    kernel::Resources given{.threads = options_.threads, .damage = options_.stress.damage};
    const double allowed = std::get<double>(valueOf(SCIPgetParam(scip_, "limits/memory"))) * 0x1p20;
    const auto used = static_cast<double>(SCIPgetMemTotal(scip_) + SCIPgetMemExternEstim(scip_));
    const double wanted = static_cast<double>(given.memory) * std::sqrt(given.threads);
    given.memory = static_cast<std::size_t>(std::clamp((allowed - used) / 2, 0.0, wanted));
    return given;
}

bool Handover::fits(const Dimensions& size) const {
    const double entries = size.freeColumns * (size.rows + 1);
    return entries <= options_.strategy.size && size.freeColumns < mostColumns &&
           copiesInMemory * sizeof(double) * entries <= static_cast<double>(resources().memory);
}

long long Handover::nodesLeft() const {
    long long left = endless;
    const long long nodes = SCIPgetNNodes(scip_);
    SCIP_SOL* best = SCIPgetBestSol(scip_);
    const long long stalled = nodes - (best != nullptr ? SCIPsolGetNodenum(best) : 0);
    for (const auto& [name, used] :
         {std::pair("limits/nodes", nodes), std::pair("limits/stallnodes", stalled),
          std::pair("limits/totalnodes", SCIPgetNTotalNodes(scip_))}) {
        if (const long long limit = wholeIn(scip_, name); limit >= 0) {
            left = std::min(left, limit - used - untoldNodes());
        }
    }
    return left;
}

// SCIP's heuristics take budgets from its count of nodes. So it hears of the kernel's only when a
// limit depends on them, and at the end.
void Handover::tellNodes() {
    SCIPaddNNodes(scip_, untoldNodes());
    toldNodes_ = counts().nodes;
}

SCIP_RESULT Handover::offer() {
    countScipsWork();
    if (SCIPgetDepth(scip_) == 0 && !options_.stress.skipsRoot &&
        !std::exchange(rootOffered_, true)) {
        if (const Dimensions size = dimensionsOf(scip_); fits(size) && nodesLeft() > 0) {
            if (options_.keep) {
                options_.keep(keptRoot(scip_));
                check(SCIPinterruptSolve(scip_));
                return SCIP_DIDNOTRUN;
            }
            whole_ = std::make_unique<Assignment>(scip_, options_.strategy, resources());
            race_ = Race(options_.strategy.share);
            workAtStart_ = scipsWork_;
            price_ = firstTurn * setUpWork(size);
        }
    }
    const SCIP_RESULT result = whole_ ? raceOn() : offerSubtree();
    // A new solution can leave the node's LP beyond the cutoff.
    const bool beaten = SCIPgetLPSolstat(scip_) == SCIP_LPSOLSTAT_OBJLIMIT ||
                        SCIPgetLocalLowerbound(scip_) >= SCIPgetCutoffbound(scip_);
    return result == SCIP_DIDNOTRUN && beaten ? SCIP_CUTOFF : result;
}

void Handover::run(Assignment& assignment, double work, const std::function<void()>& meanwhile) {
    const long long before = assignment.search().leadersWork();
    const long long nodes = nodesLeft();
    const auto start = std::chrono::steady_clock::now();
    if (nodes > 0) {
        helperSeconds_ += assignment.advance(static_cast<long long>(work), nodes, [&] {
            meanwhile();
            if (nodes < endless) {
                tellNodes();
            }
            if (options_.interrupts && options_.interrupts()) {
                check(SCIPinterruptSolve(scip_));
            }
        });
    }
    seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    credit_ -= static_cast<double>(assignment.search().leadersWork() - before);
}

SCIP_RESULT Handover::raceOn() {
    const kernel::Search& search = whole_->search();
    if (search.status() == Status::open) {
        const double bound = SCIPgetLowerbound(scip_);
        const double own = SCIPisObjIntegral(scip_) != 0 ? std::ceil(bound - 1e-6) : bound;
        race_.noteScip(scipsWork_ - workAtStart_, bound > raisedTo_ ? own : -kernel::unbounded);
        // All threads wait for SCIP's turn, so a loser's part is one of all their work.
        credit_ += race_.ratio() * (race_.isWonByKernel() ? options_.threads : 1) * newWork_;
        if (isForced()) {
            credit_ = price_ = static_cast<double>(options_.stress.turn);
        }
        if (credit_ < price_) {
            return SCIP_DIDNOTRUN;
        }
        run(*whole_, credit_, [&] {
            race_.noteKernel(static_cast<double>(search.leadersWork()), search.bound());
            if (race_.isWonByKernel()) {
                raiseOpenNodes(search.bound());
            }
        });
        price_ = shortestTurn;
    }
    if (search.hasClosedAll()) {
        tellNodes();
        raiseOpenNodes(SCIPinfinity(scip_));
        return SCIP_CUTOFF;
    }
    // Not sooner: a bound that all nodes share hides SCIP's progress, and blunts its node
    // selection.
    const bool stops = whole_->meetsTheGapLimit() || nodesLeft() <= 0 || SCIPisStopped(scip_) != 0;
    if (stops || search.status() != Status::open) {
        raiseOpenNodes(search.bound());
    }
    if (stops) {
        tellNodes();
    }
    if (search.status() == Status::finished) {
        return whole_->confineNode();
    }
    if (search.status() == Status::givenUp) {
        retire(whole_);
    }
    return SCIP_DIDNOTRUN;
}

// SCIP keeps its leaves in a heap by bound, which stays in order if all are raised alike.
void Handover::raiseOpenNodes(double bound) {
    if (bound <= raisedTo_) {
        return;
    }
    raisedTo_ = bound;
    std::array<SCIP_NODE**, 3> lists{};
    std::array<int, 3> sizes{};
    check(SCIPgetOpenNodesData(scip_, &lists[0], &lists[1], &lists[2], &sizes[0], &sizes[1],
                               &sizes[2]));
    for (std::size_t k = 0; k < lists.size(); ++k) {
        for (SCIP_NODE* node : view(lists.at(k), sizes.at(k))) {
            check(SCIPupdateNodeLowerbound(scip_, node, bound));
        }
    }
    if (bound < SCIPgetCutoffbound(scip_)) {
        check(SCIPupdateLocalLowerbound(scip_, bound));
    } else {
        check(SCIPpruneTree(scip_));
    }
}

SCIP_RESULT Handover::offerSubtree() {
    const double share = std::min(options_.strategy.share, 0.9);
    credit_ += trust_ * newWork_ * share / (1 - share);
    const bool forced = isForced();
    const long long node = SCIPnodeGetNumber(SCIPgetCurrentNode(scip_));
    if ((credit_ < price_ && !forced) || std::exchange(offeredNode_, node) == node) {
        return SCIP_DIDNOTRUN;
    }
    const Dimensions size = dimensionsOf(scip_);
    if (!fits(size)) {
        credit_ = 0.0;
        price_ = 1e3 * (size.freeColumns + size.rows);
        return SCIP_DIDNOTRUN;
    }
    price_ = subtreeBudget * setUpWork(size);
    if (credit_ < price_ && !forced) {
        return SCIP_DIDNOTRUN;
    }
    kernel::Resources given = resources();
    given.onePass = true;
    subtree_ = std::make_unique<Assignment>(scip_, options_.strategy, given);
    credit_ -= 50 * size.nonzeros;
    run(*subtree_, forced ? static_cast<double>(options_.stress.turn) : credit_, [] {});
    const kernel::Search& search = subtree_->search();
    const SCIP_RESULT result =
        search.status() == Status::finished ? subtree_->confineNode() : SCIP_DIDNOTRUN;
    const double saved = scipsNodesSaved * static_cast<double>(search.counts().nodes) * scipsWork_ /
                         static_cast<double>(std::max(seenNodes_, 1LL));
    const bool paid = result == SCIP_CUTOFF && saved > static_cast<double>(search.leadersWork());
    trust_ = std::clamp(paid ? 2 * trust_ : 0.7 * trust_, 0.05, 30.0);
    retire(subtree_);
    return result;
}

} // namespace fastbranch
