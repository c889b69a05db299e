#include "kernel/lns.h"

#include "kernel/diver.h"
#include "kernel/submodel.h"

namespace fastbranch::kernel {
namespace {

constexpr double firstSize = 60.0;
constexpr double resizing = 1.2;
constexpr double leastWork = 1e6;       // of a round
constexpr double workForAnEntry = 1000; // of the whole, so that cutting out is a small part
constexpr double roundsInAll = 100.0;   // a round grows to this fraction of all their work
constexpr double memory = 0.9;          // of an arm's record, with each of its rounds
constexpr double forgiveness = 0.7;     // of its work, with each new LP
constexpr double hope = 0.3;            // the gains with which an arm starts
constexpr double diveInRounds = 10.0;   // around the LP, until one has been made
constexpr long long treeInLps = 2;
constexpr long long turnWork = 100'000;
constexpr double leastGain = 1e-8; // of the objective, that is worth another search

} // namespace

// Its pseudocosts serve all of its rounds.
struct Lns::Worker {
    Worker(const Strategy& strategy, int columns, unsigned seed)
        : processor(strategy, Score(strategy.weights, {}), columns, counts),
          tree(processor, counts), diver(processor.solver(), counts), random(seed) {}

    Counts counts;
    Counts reported;
    NodeProcessor processor;
    DepthFirst tree;
    Diver diver;
    std::minstd_rand random;
    Round round;
    bool isSpoilt = false; // memory ran out in the midst of a step
};

Lns::Lns(const Lp& lp, Indices indices, Strategy strategy, Resources resources, Lore lore)
    : strategy_(std::move(strategy)), resources_(std::move(resources)), frame_(lp),
      neighbourhoods_(std::move(indices)), lore_(std::move(lore)) {
    // The kinds by index may be more or fewer than they were.
    Arm dives;
    if (!lore_.arms.empty()) {
        dives = lore_.arms.back();
        lore_.arms.pop_back();
    }
    lore_.arms.resize(diving(), {.size = firstSize});
    lore_.arms.push_back(dives);
    for (int k = 0; k < resources_.threads; ++k) {
        workers_.push_back(std::make_unique<Worker>(strategy_, static_cast<int>(lp.columns.size()),
                                                    k + 1 + (lore_.counts.work % 1000003)));
    }
}

Lns::~Lns() = default;

void Lns::setRelaxation(Lp lp, LpSolution solution) {
    workers_.front()->counts.work += 60L * lp.matrix.entries();
    auto terrain = std::make_shared<Terrain>(frame_.inward(std::move(lp)));
    solution.values = frame_.inward(solution.values);
    auto relaxed = std::make_shared<LpSolution>(std::move(solution));
    const std::scoped_lock lock(mutex_);
    landscape_.terrain = std::move(terrain);
    for (const int kind : {diving(), int{Neighbourhoods::aroundLp}}) { // they may do better now
        lore_.arms[kind].work *= forgiveness;
    }
    landscape_.relaxed = std::move(relaxed);
}

void Lns::setBest(std::span<const double> solution, double cutoff) {
    const std::scoped_lock lock(mutex_);
    const double limit = frame_.limitFor(cutoff);
    if (unjudged_.empty() || limit < cutoff_) {
        unjudged_.clear();
        landscape_.best = solution.empty()
                              ? nullptr
                              : std::make_shared<std::vector<double>>(frame_.inward(solution));
        const bool isWhole = landscape_.terrain->model.lp.wholeObjective;
        cutoff_ = isFinite(limit) && !isWhole ? limit - (leastGain * std::abs(limit)) : limit;
    }
}

void Lns::advance(Host& host, long long work) {
    Worker& own = *workers_.front();
    for (const long long until = own.counts.work + work;
         own.counts.work < until && !host.shouldStop();) {
        takeTurn(own);
        if (own.round.kind < 0) {
            break;
        }
    }
    keepInTouch(host);
}

void Lns::callHelpers() {
    const auto step = [this](int number) {
        Worker& own = *workers_[number];
        try {
            if (!own.isSpoilt) {
                takeTurn(own);
            }
        } catch (const std::bad_alloc&) {
            own.isSpoilt = true;
        }
        return !own.isSpoilt;
    };
    crew_.start(resources_.threads - 1, {.step = step, .leave = [](int /*number*/) {}});
}

void Lns::keepInTouch(Host& host) {
    std::unique_lock lock(mutex_);
    std::vector<double> solution = std::exchange(unjudged_, {});
    lock.unlock();
    if (solution.empty()) {
        return;
    }
    frame_.outward(solution);
    host.offer(solution);
}

void Lns::takeTurn(Worker& own) {
    Round& round = own.round;
    if (round.kind < 0) {
        begin(own);
    } else if (own.diver.isBusy()) {
        own.diver.step(cutoff_, own.random);
        if (!own.diver.isBusy()) {
            own.tree.start(own.diver.node());
            round.workAtEnd =
                own.counts.work + std::max(round.work, (own.counts.work - round.workBefore) / 2);
        }
    } else if (!own.tree.isBusy() || own.counts.work >= round.workAtEnd) {
        learn(own, !own.tree.isBusy());
    } else if (auto region =
                   own.tree.walk(cutoff_, {.nodes = endless, .work = own.counts.work + turnWork},
                                 memoryOfAPath())) {
        judge(own, std::move(region->solution));
    }
    const std::scoped_lock lock(mutex_);
    lore_.counts += own.counts - std::exchange(own.reported, own.counts);
}

// A round around the LP comes first. Then each kind is drawn in proportion to its gains for its
// work, with a hopeful prior. With a solution at hand, a dive must not outlast all rounds so far.
Lns::Round Lns::plan(std::minstd_rand& random) {
    const std::scoped_lock lock(mutex_);
    const double work = roundsWork();
    const Arm& aroundLp = lore_.arms[Neighbourhoods::aroundLp];
    const Arm& dives = lore_.arms[diving()];
    const double dive = dives.rounds > 0 ? dives.latest : diveInRounds * aroundLp.latest;
    const auto isOpen = [&](int kind) {
        return kind == diving() ? !landscape_.best || dive <= static_cast<double>(lore_.counts.work)
                                : landscape_.best || kind == Neighbourhoods::aroundLp;
    };
    int kind = aroundLp.rounds > 0 && !landscape_.best && dives.rounds == 0 ? diving() : -1;
    kind = aroundLp.rounds == 0 ? Neighbourhoods::aroundLp : kind;
    double largest = kind < 0 ? -1.0 : unbounded;
    for (int k = 0; k <= diving(); ++k) {
        const double rate = (lore_.arms[k].gains + hope) / (lore_.arms[k].work + work);
        const double drawn =
            rate / -std::log(static_cast<double>(random()) / (std::minstd_rand::max() + 1.0));
        if (drawn > largest && isOpen(k)) {
            kind = k;
            largest = drawn;
        }
    }
    const double patience = landscape_.best ? 1.0 : 1.0 + lore_.arms[kind].rounds;
    return {.kind = kind,
            .size = static_cast<std::size_t>(lore_.arms[kind].size),
            .work = std::llround(patience * work),
            .landscape = landscape_};
}

void Lns::begin(Worker& own) {
    Round& round = own.round = plan(own.random);
    round.workBefore = own.counts.work;
    own.tree.abandon();
    const Model& whole = round.landscape.terrain->model;
    own.counts.work += 100L * whole.columnCount();
    std::optional<Model> part;
    if (round.kind == diving()) {
        part.emplace(whole, whole.wholeDomain(), whole.places());
        own.counts.work += 30L * whole.lp.matrix.entries();
    } else {
        const std::vector<int> free =
            neighbourhoods_.pick(round.kind, round.size, round.landscape, own.random);
        const bool isAroundLp = round.kind == Neighbourhoods::aroundLp;
        part = cutOut(*round.landscape.terrain, free,
                      isAroundLp ? round.landscape.relaxed->values : *round.landscape.best,
                      !isAroundLp, own.counts);
    }
    if (!part) {
        return;
    }
    if (!extentOf(part->lp, strategy_.tableau).fits(strategy_.size, memoryOfAPath())) {
        round.workBefore -= round.work; // so that the bandit turns to other kinds
        learn(own, false);
        return;
    }
    const long long before = own.counts.work;
    Node root = own.processor.solver().rootOf(std::move(*part), cutoff_);
    // A first LP that has used up the round would be wasted without a search after it.
    round.workAtEnd =
        own.counts.work + std::max(round.work, treeInLps * (own.counts.work - before));
    if (round.kind == diving() || round.kind == Neighbourhoods::aroundLp) {
        const auto& best = round.landscape.best;
        const bool isGuided = best && own.random() % 3 == 0;
        own.diver.start(std::move(root), isGuided ? *best : std::vector<double>(), own.random);
    } else {
        own.tree.start(root);
    }
}

// It is taken on trust until the host has seen it.
void Lns::judge(Worker& own, std::vector<double> solution) {
    const Lp& lp = own.round.landscape.terrain->model.lp;
    own.counts.work += 2L * lp.matrix.entries();
    if (solution.empty() || !isFeasible(lp, solution)) {
        return;
    }
    const double objective = objectiveOf(lp, solution);
    const std::scoped_lock lock(mutex_);
    if (objective < cutoff_) {
        own.round.hasGained = true;
        unjudged_ = solution;
        landscape_.best = std::make_shared<std::vector<double>>(std::move(solution));
        cutoff_ = lp.wholeObjective ? justAbove(std::round(objective) - 1)
                                    : objective - (leastGain * std::abs(objective)) - lp.epsilon;
    }
}

void Lns::learn(Worker& own, bool isSolved) {
    const Round round = std::exchange(own.round, {});
    const long long work = own.counts.work - round.workBefore;
    const std::scoped_lock lock(mutex_);
    Arm& arm = lore_.arms[round.kind];
    const bool wasEasy = isSolved && 2 * work < round.work;
    const double factor = wasEasy ? std::pow(resizing, 3) : isSolved ? resizing : 1 / resizing;
    const double most = std::max(round.landscape.terrain->model.columnCount(), 4);
    arm.size = std::clamp(arm.size * factor, 4.0, most);
    arm.work = (memory * arm.work) + static_cast<double>(work);
    arm.gains = (memory * arm.gains) + (round.hasGained ? 1.0 : 0.0);
    arm.latest = static_cast<double>(work);
    ++arm.rounds;
}

double Lns::leastRound(double nonzeros) { return std::max(leastWork, workForAnEntry * nonzeros); }

double Lns::roundsWork() const {
    return std::max(leastRound(landscape_.terrain->model.lp.matrix.entries()),
                    static_cast<double>(lore_.counts.work) / roundsInAll);
}

bool Lns::hasDived() const {
    const std::scoped_lock lock(mutex_);
    return lore_.arms.back().rounds > 0 || (lore_.arms.front().rounds > 0 && landscape_.best);
}

Counts Lns::counts() const {
    const std::scoped_lock lock(mutex_);
    return lore_.counts;
}

long long Lns::leadersWork() const { return workers_.front()->counts.work; }

} // namespace fastbranch::kernel
