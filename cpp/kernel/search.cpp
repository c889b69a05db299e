#include "kernel/search.h"

#include "kernel/core.h"

#include <thread>
#include <utility>

namespace fastbranch::kernel {
namespace {

constexpr long long turnWork = 100'000;
constexpr long long workForHelpers = 1'000'000; // a shorter search is not worth a thread's start
constexpr std::size_t mostRegions = 64;
constexpr double smallTableau = 1e5; // entries, for which no core is worth cutting out
constexpr double coreReach = 3.0; // times the gap of the pass, so that it serves the next ones too
constexpr double worthwhileCore = 0.5; // of the whole's entries
constexpr double firstTurn = 2.0;      // times the work of building a tableau

} // namespace

struct Search::Worker {
    Worker(const Strategy& strategy, const Score& score, int columns, unsigned seed)
        : processor(strategy, score, columns, counts), prover(processor, counts),
          rins(processor, counts, seed) {}

    Counts counts;
    Counts reported;
    long long waited = 0; // in units of work
    bool isHungry = false;
    NodeProcessor processor;
    DepthFirst prover;
    Rins rins;
};

Search::Search(Lp lp, Strategy strategy, const FrozenFeatures& frozen, Resources resources)
    : strategy_(std::move(strategy)), resources_(std::move(resources)), frame_(lp),
      whole_(frame_.inward(std::move(lp))) {
    const Score score(strategy_.weights, frozen);
    for (int k = 0; k < resources_.threads; ++k) {
        workers_.push_back(std::make_unique<Worker>(strategy_, score, whole_.columnCount(), k + 1));
    }
}

Search::~Search() = default;

History& Search::history() { return workers_.front()->processor.history(); }

Counts Search::counts() const {
    const std::scoped_lock lock(mutex_);
    return counts_;
}

long long Search::leadersWork() const {
    return workers_.front()->counts.work + workers_.front()->waited;
}

std::size_t Search::memoryOfAPath() const { return resources_.memory / (2 * workers_.size()); }

void Search::setBest(std::span<const double> solution) {
    const std::scoped_lock lock(mutex_);
    best_ = frame_.inward(solution);
}

bool Search::advance(Host& host, long long work, long long credit) {
    const long long before = leadersWork();
    bool waits = false;
    hear(host);
    while (status_ == Status::open && leadersWork() < before + work) {
        waits = !buildRoot(credit - (leadersWork() - before));
        if (waits) {
            break;
        }
        if (leadersWork() >= workForHelpers) {
            callHelpers();
        }
        takeTurn(*workers_.front());
        hear(host);
        if (host.shouldStop()) {
            break;
        }
    }
    if (status_ != Status::open) {
        crew_.stop();
    } else if (crew_.isCalled()) {
        handBack(*workers_.front());
    }
    return !waits;
}

void Search::keepInTouch(Host& host) {
    hear(host);
    if (status_ != Status::open) {
        crew_.stop();
    } else if (crew_.isCalled()) {
        callHelpers();
    }
}

// For the pass that waits: the whole if that is small, and else what lies below the pass's limit.
void Search::chooseCore() {
    Counts& counts = workers_.front()->counts;
    const Extent all = extentOf(whole_.lp, strategy_.tableau);
    nextCoreLimit_ = unbounded;
    if (whole_.lp.hasDuals && (all.entries() > smallTableau || resources_.takesCores)) {
        const double base = boundByDuals(whole_, counts);
        std::unique_lock lock(mutex_);
        if (!deepening_) {
            startDeepening(base);
        }
        const double needed = std::min<double>(passLimit_, cutoff_);
        lock.unlock();
        const double ahead = std::min<double>(base + (coreReach * (needed - base)), cutoff_);
        for (const double limit : {std::max(ahead, needed), needed}) {
            nextCoreLimit_ = isFinite(base) && isFinite(limit) ? limit : unbounded;
            nextCore_ = coreOf(whole_, nextCoreLimit_, counts);
            const Extent part = nextCore_ ? extentOf(nextCore_->lp, strategy_.tableau) : Extent();
            if (part.entries() > worthwhileCore * all.entries() && !resources_.takesCores &&
                all.fits(strategy_.size, resources_.memory)) {
                nextCoreLimit_ = cutoff_;
                nextCore_ = coreOf(whole_, nextCoreLimit_, counts);
                return;
            }
            if (part.fits(strategy_.size, resources_.memory)) {
                return;
            }
        }
        return;
    }
    nextCore_.emplace(whole_, whole_.wholeDomain(), whole_.places());
}

bool Search::buildRoot(long long credit) {
    if (const std::scoped_lock lock(mutex_); !awaitsRoot_) {
        return true;
    }
    if (!nextCore_) {
        chooseCore();
    }
    std::shared_ptr<const Node> root;
    if (nextCore_) {
        const Extent extent = extentOf(nextCore_->lp, strategy_.tableau);
        if (!extent.fits(strategy_.size, resources_.memory)) {
            obstacle_ = extent;
            status_ = Status::givenUp;
            return false;
        }
        if (static_cast<double>(credit) < firstTurn * extent.setUpWork()) {
            return false;
        }
        root = std::make_shared<Node>(
            workers_.front()->processor.solver().rootOf(std::move(*nextCore_)));
        nextCore_.reset();
    }
    const std::scoped_lock lock(mutex_);
    root_ = std::move(root);
    rootLimit_ = nextCoreLimit_;
    if (!deepening_) {
        startDeepening(root_->bound);
    }
    queuePass();
    return true;
}

void Search::startDeepening(double bound) {
    bound_ = std::min<double>(bound, cutoff_);
    deepening_ = std::make_unique<Deepening>(
        bound_, resources_.onePass ? unbounded : strategy_.growth, whole_.lp.wholeObjective);
    passLimit_ = deepening_->next(std::min<double>(sufficientBound(), cutoff_));
}

void Search::callHelpers() {
    if (workers_.size() == 1) {
        return;
    }
    for (std::size_t k = 1; k < workers_.size() && !crew_.isCalled(); ++k) {
        if (workers_[k]->counts.nodes == 0) {
            workers_[k]->processor.history() = history();
        }
    }
    // A subtree that is lost for lack of memory would leave its pass without an end.
    const auto orGiveUp = [this](auto act) {
        return [this, act](int number) {
            try {
                act(*workers_[number]);
            } catch (const std::bad_alloc&) {
                status_ = Status::givenUp;
            }
            return status_ == Status::open;
        };
    };
    crew_.start(static_cast<int>(workers_.size()) - 1,
                {.step = orGiveUp([this](Worker& worker) { takeTurn(worker); }),
                 .leave = orGiveUp([this](Worker& worker) { handBack(worker); })});
}

void Search::takeTurn(Worker& worker) {
    const long long until = worker.counts.work + turnWork;
    const bool improves = !resources_.onePass && backlog_ <= mostRegions &&
                          worker.rins.isDue(strategy_.improving) &&
                          !(worker.prover.canSpare() && hunger_ > 0);
    improves ? improve(worker, until) : prove(worker, until);
    const Counts done = worker.counts - std::exchange(worker.reported, worker.counts);
    const std::scoped_lock lock(mutex_);
    counts_ += done;
    ofPass_ += improves ? Counts() : done;
    steer();
}

void Search::prove(Worker& worker, long long until) {
    DepthFirst& prover = worker.prover;
    // Without the host's verdicts, finds would pile up under a stale cutoff.
    if (backlog_ > mostRegions || (!prover.isBusy() && !takeSubtree(worker))) {
        std::this_thread::sleep_for(std::chrono::microseconds(20));
        worker.waited += turnWork;
        return;
    }
    const double limit = std::min<double>(passLimit_, cutoff_);
    if (resources_.steps) {
        resources_.steps(prover, worker.counts,
                         [&] { report(prover.visit(limit, memoryOfAPath()), true); });
    } else {
        report(prover.walk(limit, {.nodes = endless, .work = until}, memoryOfAPath()), true);
    }
    if (!prover.isBusy()) {
        const std::scoped_lock lock(mutex_);
        --tasks_;
    } else if (hunger_ > 0 && prover.canSpare()) {
        Node node = prover.spare();
        const std::scoped_lock lock(mutex_);
        waiting_.push_back(std::move(node));
        ++tasks_;
        --hunger_;
    }
}

bool Search::takeSubtree(Worker& worker) {
    std::unique_lock lock(mutex_);
    const bool wasHungry = std::exchange(worker.isHungry, waiting_.empty());
    hunger_ += wasHungry ? 0 : 1;
    if (worker.isHungry) {
        return false;
    }
    const Node node = std::move(waiting_.back());
    waiting_.pop_back();
    lock.unlock();
    worker.prover.start(node);
    return true;
}

// So that the others can end the pass without this worker. The deepest node is taken first.
void Search::handBack(Worker& worker) {
    const std::scoped_lock lock(mutex_);
    hunger_ -= std::exchange(worker.isHungry, false) ? 1 : 0;
    for (tasks_ -= worker.prover.isBusy() ? 1 : 0; worker.prover.isBusy(); ++tasks_, --hunger_) {
        waiting_.push_back(worker.prover.spare());
    }
}

void Search::improve(Worker& worker, long long until) {
    if (!worker.rins.isBusy()) {
        std::unique_lock lock(mutex_);
        const std::vector<double> best = best_;
        const std::shared_ptr<const Node> root = root_;
        lock.unlock();
        if (!root) {
            prove(worker, until);
            return;
        }
        worker.rins.begin(*root, best, cutoff_);
    }
    std::optional<Region> region =
        worker.rins.walk(cutoff_, {.nodes = endless, .work = until}, memoryOfAPath());
    if (region && !region->solution.empty()) {
        worker.rins.noteSuccess();
        report(std::move(region), false);
    }
}

void Search::report(std::optional<Region> region, bool inPass) {
    if (!region) {
        return;
    }
    const std::scoped_lock lock(mutex_);
    finds_.push_back({.region = std::move(*region), .inPass = inPass});
    ++backlog_;
}

// A find stays in the queue until it is settled, so that no pass ends without it.
void Search::hear(Host& host) {
    cutoff_ = frame_.limitFor(host.cutoff());
    for (bool goesOn = true; backlog_ > 0 && goesOn;) {
        std::unique_lock lock(mutex_);
        auto& [region, isOpen] = finds_.front();
        lock.unlock();
        for (auto* values : {&region.lower, &region.upper, &region.solution}) {
            frame_.outward(*values);
        }
        if (!region.solution.empty() && region.bound < cutoff_) {
            isOpen = !(host.offer(region.solution) && region.isExhausted) && isOpen;
            cutoff_ = frame_.limitFor(host.cutoff());
            goesOn = !host.shouldStop();
        }
        lock.lock();
        if (isOpen && status_ == Status::open) {
            open_.push_back(std::move(region));
        }
        finds_.pop_front();
        --backlog_;
    }
    sufficient_ = frame_.inwardBound(host.sufficientBound(), unbounded);
    const std::scoped_lock lock(mutex_);
    steer();
}

void Search::steer() {
    std::erase_if(open_, [this](const Region& region) { return region.bound >= cutoff_; });
    if (status_ != Status::open || !deepening_) {
        return;
    }
    const auto nodes = static_cast<double>(ofPass_.nodes);
    passLimit_ = std::min(deepening_->revised(passLimit_, nodes), sufficientBound());
    if (bound_ >= cutoff_) {
        open_.clear();
        status_ = Status::finished;
    } else if (open_.size() > mostRegions) {
        status_ = Status::givenUp;
    } else if (tasks_ == 0 && finds_.empty() && !awaitsRoot_) {
        endPass();
    }
}

double Search::sufficientBound() const {
    return sufficient_ > bound_ && !leftRegions_ ? sufficient_.load() : unbounded;
}

// Without a root, nothing lies below its limit, and the pass is over as it begins.
void Search::queuePass() {
    open_.clear();
    ofPass_ = {};
    awaitsRoot_ = std::min<double>(passLimit_, cutoff_) > rootLimit_;
    if (!awaitsRoot_ && root_) {
        waiting_.push_back(*root_);
        ++tasks_;
        --hunger_;
    }
}

void Search::endPass() {
    const double limit = std::min<double>(passLimit_, cutoff_);
    double proven = limit;
    for (const Region& region : open_) {
        proven = std::min(proven, region.bound);
    }
    if (whole_.lp.wholeObjective && proven == limit) {
        proven = std::ceil(limit);
    }
    bound_ = std::max<double>(bound_, proven);
    leftRegions_ = leftRegions_ || proven < limit;
    deepening_->passed(limit, static_cast<double>(ofPass_.work),
                       static_cast<double>(ofPass_.nodes));
    if (passLimit_ >= cutoff_ || bound_ >= cutoff_) {
        status_ = Status::finished;
    } else {
        passLimit_ = deepening_->next(std::min<double>(sufficientBound(), cutoff_));
        queuePass();
    }
}

} // namespace fastbranch::kernel
