#include "kernel/search.h"

#include "kernel/clock.h"

#include <thread>
#include <utility>

namespace fastbranch::kernel {
namespace {

constexpr long long turnWork = 100'000;
constexpr long long workForHelpers = 1'000'000; // a shorter search is not worth a thread's start
constexpr std::size_t mostRegions = 64;

void damage(Tableau& tableau, std::minstd_rand& random) {
    const auto error = [&] {
        return std::ldexp(random() % 2 == 0 ? 1.0 : -1.0, static_cast<int>(random() % 30) - 24);
    };
    if (tableau.rowCount() > 0 && tableau.columnCount() > 0) {
        const auto row = static_cast<int>(random() % tableau.rowCount());
        tableau.withRow(row, [&]<typename Real>(Real* entries) {
            entries[random() % tableau.columnCount()] += static_cast<Real>(error());
        });
        tableau.costs()[random() % tableau.columnCount()] += error();
        tableau.basics()[random() % tableau.rowCount()].value += error();
    }
}

} // namespace

struct Search::Worker {
    Worker(const Strategy& strategy, const Score& score, int columns, unsigned seed)
        : expander(strategy, score, columns, counts), prover(expander, counts),
          improver(expander, counts, seed), errors(seed) {}

    Counts counts;
    Counts reported;
    long long waited = 0; // in units of work
    Expander expander;
    Walker prover;
    Improver improver;
    std::minstd_rand errors;
};

Search::Search(Lp lp, double bound, Strategy strategy, const FrozenFeatures& frozen,
               Resources resources)
    : strategy_(std::move(strategy)), resources_(resources), frame_(lp),
      bound_(frame_.inwardBound(bound)), hunger_(resources.threads) {
    root_.model = std::make_shared<Model>(std::move(lp));
    const Score score(strategy_.weights.empty() ? defaultWeights() : strategy_.weights, frozen);
    for (int k = 0; k < resources.threads; ++k) {
        workers_.push_back(std::make_unique<Worker>(strategy_, score, root_.model->columnCount(),
                                                    resources.damage + k + 1));
    }
    workers_.front()->prover.record(resources.tree);
}

Search::~Search() = default;

Counts Search::counts() const {
    return {.nodes = nodes_,
            .pivots = pivots_,
            .work = work_,
            .troubles = troubles_,
            .products = products_};
}

long long Search::leadersWork() const {
    return workers_.front()->counts.work + workers_.front()->waited;
}

std::size_t Search::memoryOfAWalker() const { return resources_.memory / (2 * workers_.size()); }

void Search::setBest(std::span<const double> solution) {
    const std::scoped_lock lock(mutex_);
    best_ = frame_.inward(solution);
}

double Search::advance(Host& host, long long work, long long nodes) {
    const long long untilWork = leadersWork() + work;
    const long long untilNodes = nodes_ + nodes;
    cutoff_ = frame_.limitFor(host.cutoff());
    if (!ladder_) {
        solveRoot(host);
    }
    if (workers_.size() > 1 && leadersWork() < workForHelpers) {
        lead(host, std::min(untilWork, workForHelpers), untilNodes);
        for (std::size_t k = 1; k < workers_.size(); ++k) {
            workers_[k]->expander.history() = workers_.front()->expander.history();
        }
        if (leadersWork() < workForHelpers) {
            return 0.0;
        }
    }
    {
        std::vector<std::jthread> helpers;
        for (std::size_t k = 1; k < workers_.size() && status_ == Status::open; ++k) {
            helpers.emplace_back([this, k, untilNodes](const std::stop_token& stop) {
                help(*workers_[k], stop, untilNodes);
            });
        }
        lead(host, untilWork, untilNodes);
        std::ranges::for_each(helpers, &std::jthread::request_stop);
    }
    if (failure_) {
        status_ = Status::givenUp;
        std::rethrow_exception(std::exchange(failure_, nullptr));
    }
    return std::exchange(helperSeconds_, 0.0);
}

void Search::solveRoot(Host& host) {
    Worker& leader = *workers_.front();
    root_.model =
        std::make_shared<Model>(*root_.model, root_.model->wholeDomain(), root_.model->places());
    const Model& model = *root_.model;
    root_.domain = model.wholeDomain();
    root_.tableau.factorise(model, root_.domain, model.places(), leader.counts);
    NodeSolver& solver = leader.expander.solver();
    // Without a limit nothing is narrowed by cost, so that the root serves every pass.
    solver.solve(root_, unbounded, stepsFor(root_));
    solver.deduce(root_, {}, unbounded);
    bound_ = std::max(bound_, std::min(root_.bound, cutoff_.load()));
    ladder_ = std::make_unique<Ladder>(bound_, resources_.onePass ? unbounded : strategy_.growth,
                                       model.lp.wholeObjective);
    beginPass(host);
}

void Search::lead(Host& host, long long untilWork, long long untilNodes) {
    while (status_ == Status::open && leadersWork() < untilWork && nodes_ < untilNodes) {
        takeTurn(*workers_.front(), untilNodes);
        const bool passed = tasks_ == 0; // read first: a task reports before it ends
        hearFinds(host);
        const auto nodes = static_cast<double>(passNodes_);
        passLimit_ = std::min(ladder_->revised(passLimit_, nodes), sufficientBound(host));
        if (bound_ >= cutoff_) {
            open_.clear();
            status_ = Status::finished;
        } else if (passed && status_ == Status::open) {
            endPass();
            if (status_ == Status::open) {
                beginPass(host);
            }
        }
        if (host.shouldStop()) {
            return;
        }
    }
}

void Search::help(Worker& worker, const std::stop_token& stop, long long untilNodes) {
    try {
        while (!stop.stop_requested() && nodes_ < untilNodes) {
            takeTurn(worker, untilNodes);
        }
    } catch (...) { // its task never ends, so no pass does
        const std::scoped_lock lock(mutex_);
        failure_ = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    helperSeconds_ += threadSeconds();
}

void Search::takeTurn(Worker& worker, long long untilNodes) {
    const Counts until{.nodes = worker.counts.nodes + untilNodes - nodes_,
                       .work = worker.counts.work + turnWork};
    if (!resources_.onePass && worker.improver.isDue(strategy_.improving) &&
        !(worker.prover.canSpare() && hunger_ > 0)) {
        improve(worker, until);
    } else {
        prove(worker, until);
    }
    const Counts before = std::exchange(worker.reported, worker.counts);
    nodes_ += worker.counts.nodes - before.nodes;
    pivots_ += worker.counts.pivots - before.pivots;
    work_ += worker.counts.work - before.work;
    troubles_ += worker.counts.troubles - before.troubles;
    products_ += worker.counts.products - before.products;
}

void Search::prove(Worker& worker, Counts until) {
    Walker& prover = worker.prover;
    if (!prover.isBusy()) {
        std::unique_lock lock(mutex_);
        if (waiting_.empty()) {
            lock.unlock();
            std::this_thread::sleep_for(std::chrono::microseconds(20));
            worker.waited += turnWork;
            return;
        }
        const Node node = std::move(waiting_.front());
        waiting_.pop_front();
        lock.unlock();
        prover.start(node);
    }
    if (resources_.damage != 0) {
        damage(prover.nextTableau(), worker.errors);
        until.nodes = worker.counts.nodes + 1;
    }
    const Counts before = worker.counts;
    report(prover.walk(std::min<double>(passLimit_, cutoff_), until, memoryOfAWalker()), true);
    passNodes_ += worker.counts.nodes - before.nodes;
    passWork_ += worker.counts.work - before.work;
    if (!prover.isBusy()) {
        ++hunger_;
        --tasks_;
    } else if (hunger_ > 0 && prover.canSpare() && work_ >= workForHelpers) {
        Node node = prover.spare();
        const std::scoped_lock lock(mutex_);
        waiting_.push_back(std::move(node));
        ++tasks_;
        --hunger_;
    }
}

void Search::improve(Worker& worker, Counts until) {
    if (!worker.improver.isBusy()) {
        std::unique_lock lock(mutex_);
        const std::vector<double> best = best_;
        lock.unlock();
        worker.improver.begin(root_, best, cutoff_);
    }
    std::optional<Region> region = worker.improver.walk(cutoff_, until, memoryOfAWalker());
    if (region && !region->solution.empty()) {
        worker.improver.noteSuccess();
        report(std::move(region), false);
    }
}

void Search::report(std::optional<Region> region, bool inPass) {
    if (region) {
        const std::scoped_lock lock(mutex_);
        finds_.push_back({.region = std::move(*region), .inPass = inPass});
        hasFinds_ = true;
    }
}

void Search::hearFinds(Host& host) {
    if (!hasFinds_.exchange(false)) {
        return;
    }
    std::unique_lock lock(mutex_);
    std::vector<Find> finds = std::exchange(finds_, {});
    lock.unlock();
    for (auto& [region, inPass] : finds) {
        for (auto* values : {&region.lower, &region.upper, &region.solution}) {
            frame_.outward(*values);
        }
        if (!region.solution.empty() && region.bound < cutoff_) {
            inPass = !(host.offer(region.solution) && region.isExhausted) && inPass;
            cutoff_ = frame_.limitFor(host.cutoff());
        }
        if (inPass) {
            open_.push_back(std::move(region));
        }
    }
    std::erase_if(open_, [this](const Region& region) { return region.bound >= cutoff_; });
    if (open_.size() > mostRegions) {
        status_ = Status::givenUp;
    }
}

double Search::sufficientBound(Host& host) const {
    const double sufficient = frame_.inwardBound(host.sufficientBound(), unbounded);
    return sufficient > bound_ && !leftRegions_ ? sufficient : unbounded;
}

void Search::beginPass(Host& host) {
    passLimit_ = ladder_->next(std::min<double>(sufficientBound(host), cutoff_));
    open_.clear();
    passNodes_ = passWork_ = 0;
    const std::scoped_lock lock(mutex_);
    waiting_.push_back(root_);
    ++tasks_;
    --hunger_;
}

void Search::endPass() {
    const double limit = std::min<double>(passLimit_, cutoff_);
    double proven = limit;
    for (const Region& region : open_) {
        proven = std::min(proven, region.bound);
    }
    if (root_.model->lp.wholeObjective && proven == limit) {
        proven = std::ceil(limit);
    }
    bound_ = std::max(bound_, proven);
    if (passLimit_ >= cutoff_ || bound_ >= cutoff_) {
        status_ = Status::finished;
    }
    leftRegions_ = leftRegions_ || proven < limit;
    ladder_->passed(limit, static_cast<double>(passWork_), static_cast<double>(passNodes_));
}

} // namespace fastbranch::kernel
