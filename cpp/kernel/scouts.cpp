#include "kernel/scouts.h"

#include "kernel/extent.h"
#include "kernel/submodel.h"

namespace fastbranch::kernel {
namespace {

constexpr double firstSize = 60.0;
constexpr double resizing = 1.2;
constexpr double leastWork = 2e6;      // of a round
constexpr double workForAnEntry = 300; // of the whole, so that cutting out is a small part
constexpr double roundsInAll = 100.0;  // a round grows to this fraction of all their work
constexpr double graceRounds = 15.0;   // before a lack of gains counts
constexpr double memory = 0.9;         // of an arm's record, with each of its rounds
constexpr long long divesInLps = 2;
constexpr double leastLuck = 0.03;

Lp withoutCuts(const Lp& lp) {
    Lp plain = lp;
    plain.rows.clear();
    plain.matrix = {};
    for (int i = 0; i < lp.matrix.lists(); ++i) {
        if (!lp.rows[i].cut) {
            std::ranges::for_each(lp.matrix[i], [&](Entry entry) { plain.matrix.add(entry); });
            plain.matrix.endList();
            plain.rows.push_back(lp.rows[i]);
        }
    }
    return plain;
}

} // namespace

// Takes a part's solutions on trust. The real host judges them later.
class Scouts::PartsHost final : public Host {
public:
    PartsHost(Scouts& scouts, const Model& part, Host* host, double cutoff)
        : scouts_(&scouts), part_(&part), host_(host), cutoff_(cutoff) {}

    double cutoff() override { return cutoff_; }
    bool shouldStop() override {
        return host_ != nullptr ? host_->shouldStop() : !scouts_->crew_.isWanted();
    }

    bool offer(std::span<const double> solution) override {
        const Lp& lp = part_->lp;
        if (!isFeasible(lp, solution)) {
            return false;
        }
        const double objective = objectiveOf(lp, solution);
        if (objective < cutoff_) {
            // Only a real gain is worth another search.
            cutoff_ = lp.wholeObjective ? std::round(objective) - 0.5
                                        : objective - (1e-8 * std::abs(objective)) - lp.epsilon;
            best = part_->expanded({solution.begin(), solution.end()});
        }
        return true;
    }

    std::vector<double> best;

private:
    Scouts* scouts_;
    const Model* part_;
    Host* host_;
    double cutoff_;
};

Scouts::Scouts(Lp lp, Indices indices, Strategy strategy, Resources resources, Lore lore)
    : strategy_(std::move(strategy)), resources_(resources), frame_(lp), model_(withoutCuts(lp)),
      byColumn_(model_.lp.matrix.transposed(model_.columnCount())),
      neighbourhoods_(model_, byColumn_, std::move(indices)),
      landscape_(std::make_shared<Landscape>(Landscape{
          .relaxed = {}, .reducedCosts = {}, .best = {}, .domain = model_.wholeDomain()})),
      lore_(std::move(lore)) {
    lore_.arms.resize(neighbourhoods_.kinds(), {.size = firstSize});
    for (int k = 0; k < resources.threads; ++k) {
        randoms_.emplace_back(k + 1 + (lore_.counts.work % 1000003));
    }
}

void Scouts::setRelaxation(std::span<const double> values, std::span<const double> reducedCosts) {
    const std::scoped_lock lock(mutex_);
    auto next = std::make_shared<Landscape>(*landscape_);
    next->relaxed = frame_.inward(values);
    next->reducedCosts.assign(reducedCosts.begin(), reducedCosts.end()); // integers keep their unit
    landscape_ = std::move(next);
}

void Scouts::setBest(std::span<const double> solution, double cutoff) {
    const std::scoped_lock lock(mutex_);
    const double limit = frame_.limitFor(cutoff);
    if (unjudged_.empty() || limit < cutoff_) {
        unjudged_.clear();
        adopt(frame_.inward(solution), isFinite(limit) && !model_.lp.wholeObjective
                                           ? limit - (1e-8 * std::abs(limit))
                                           : limit);
    }
}

void Scouts::adopt(std::vector<double> solution, double cutoff) {
    auto next = std::make_shared<Landscape>(*landscape_);
    next->best = std::move(solution);
    landscape_ = std::move(next);
    cutoff_ = cutoff;
}

void Scouts::advance(Host& host) {
    leadersWork_ += scout(&host, randoms_.front());
    keepInTouch(host);
}

void Scouts::callHelpers() {
    const auto step = [this](int number) {
        try {
            scout(nullptr, randoms_[number]);
            return true;
        } catch (const std::bad_alloc&) {
            return false;
        }
    };
    crew_.start(resources_.threads - 1, {.step = step, .leave = [](int /*number*/) {}});
}

void Scouts::keepInTouch(Host& host) {
    std::unique_lock lock(mutex_);
    std::vector<double> solution = std::exchange(unjudged_, {});
    lock.unlock();
    if (solution.empty()) {
        return;
    }
    frame_.outward(solution);
    const bool isAccepted = host.offer(solution);
    lock.lock();
    lore_.workAtGain = isAccepted ? lore_.counts.work : lore_.workAtGain;
}

long long Scouts::scout(Host* host, std::minstd_rand& random) {
    const Round round = plan(random);
    const Landscape& landscape = *round.landscape;
    const std::vector<int> free = neighbourhoods_.pick(round.kind, round.size, landscape, random);
    Counts counts{.work = 100L * model_.columnCount()};
    const auto& centre = round.kind == 0 ? landscape.relaxed : landscape.best;
    const std::optional<Model> part =
        cutOut(model_, byColumn_, landscape.domain, free, centre, counts);
    bool solved = true;
    bool gained = false;
    if (part) {
        Lp lp = readyToSearch(*part);
        const Extent extent = extentOf(lp);
        const Resources given{.memory = resources_.memory / resources_.threads, .onePass = true};
        solved = extent.fits(strategy_.size, given.memory);
        if (solved) {
            PartsHost judge(*this, *part, host, round.cutoff);
            Search search(std::move(lp), strategy_, {}, given);
            counts.work += 40L * part->lp.matrix.entries();
            // A first LP that has used up the round would be wasted without a dive after it.
            search.advance(judge, 1);
            const long long rootWork = search.counts().work;
            if (!judge.shouldStop()) {
                search.advance(judge, std::max(round.work - rootWork, divesInLps * rootWork));
            }
            counts += search.counts();
            solved = search.status() != Search::Status::open && counts.work < round.work;
            const std::scoped_lock lock(mutex_);
            gained = !judge.best.empty() && judge.cutoff() < cutoff_;
            if (gained) {
                unjudged_ = judge.best;
                adopt(std::move(judge.best), judge.cutoff());
            }
        }
    }
    learn(round, counts, solved, gained);
    return counts.work;
}

double Scouts::leastRound(double nonzeros) {
    return std::max(leastWork, workForAnEntry * nonzeros);
}

double Scouts::roundsWork() const {
    return std::max(leastRound(model_.lp.matrix.entries()),
                    static_cast<double>(lore_.counts.work) / roundsInAll);
}

// Each kind is drawn in proportion to its gains for its work, with a hopeful prior.
Scouts::Round Scouts::plan(std::minstd_rand& random) {
    const std::scoped_lock lock(mutex_);
    const double work = roundsWork();
    int kind = 0;
    if (!landscape_->best.empty() && lore_.arms.front().rounds > 0) {
        double largest = -1.0;
        for (int k = 0; k < std::ssize(lore_.arms); ++k) {
            const double rate = (lore_.arms[k].gains + 0.3) / (lore_.arms[k].work + work);
            const double drawn =
                rate / -std::log(static_cast<double>(random()) / (std::minstd_rand::max() + 1.0));
            kind = drawn > largest ? k : kind;
            largest = std::max(largest, drawn);
        }
    }
    const double patience = landscape_->best.empty() ? 1.0 + lore_.arms.front().rounds : 1.0;
    return {.kind = kind,
            .size = static_cast<std::size_t>(lore_.arms[kind].size),
            .cutoff = cutoff_,
            .work = std::llround(patience * work),
            .landscape = landscape_};
}

void Scouts::learn(const Round& round, const Counts& counts, bool solved, bool gained) {
    const std::scoped_lock lock(mutex_);
    Arm& arm = lore_.arms[round.kind];
    const bool wasEasy = solved && 4 * counts.work < round.work;
    const double factor = wasEasy ? resizing * resizing : solved ? resizing : 1 / resizing;
    arm.size = std::clamp(arm.size * factor, 4.0, std::max<double>(model_.columnCount(), 4.0));
    arm.work = (memory * arm.work) + static_cast<double>(counts.work);
    arm.gains = (memory * arm.gains) + (gained ? 1.0 : 0.0);
    ++arm.rounds;
    lore_.counts += counts;
}

double Scouts::luck() const {
    const std::scoped_lock lock(mutex_);
    const double grace = graceRounds * leastRound(model_.lp.matrix.entries());
    const double part = (static_cast<double>(lore_.workAtGain) + grace) /
                        (static_cast<double>(lore_.counts.work) + grace);
    return std::max(part * part, leastLuck);
}

Counts Scouts::counts() const {
    const std::scoped_lock lock(mutex_);
    return lore_.counts;
}

} // namespace fastbranch::kernel
