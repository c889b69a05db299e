#include "kernel/node_processor.h"

#include <utility>

namespace fastbranch::kernel {
namespace {

using Yield = NodeSolver::Yield;

constexpr double tie = 1e-11;           // a gap of this share may be a tableau's error
constexpr std::ptrdiff_t shortList = 4; // of candidates, for which a sparse LP finds the penalties
constexpr int nodesInATrouble = 2000;
constexpr std::size_t mostProbes = 4;
// General integers can be narrowed by one unit for ever, and no limit is looked at meanwhile.
constexpr int mostRounds = 200;

} // namespace

NodeProcessor::NodeProcessor(const Strategy& strategy, Score score, int columns, Counts& counts)
    : strategy_(&strategy), counts_(&counts), solver_(strategy, counts), history_(columns),
      score_(std::move(score)) {}

NodeProcessor::Fate NodeProcessor::process(Node& node, double limit) {
    const Branch branch = std::exchange(node.pending, {});
    if (node.bound >= limit) {
        return Fate::closed;
    }
    ++counts_->nodes;
    counts_->work += 100;
    fixedAt_ = -1;
    State state = branch.column >= 0 ? solveChild(node, branch, limit, node.lp.mostSteps(), false)
                                     : solver_.solve(node, limit, node.lp.mostSteps());
    const long long mostWork = counts_->work + longestNode;
    if (state == State::solved && node.lp.isRough() && failsOften()) {
        state = State::failed;
    }
    bool fresh = false;
    for (int round = 0; state != State::closed; ++round) {
        const auto fate = state == State::solved ? decide(node, limit) : Fate::givenUp;
        // A solution comes only from a fresh tableau.
        if ((fate == Fate::givenUp || fate == Fate::integral) && !std::exchange(fresh, true)) {
            solver_.rebuild(node);
            fixedAt_ = -1;
        } else if (fate) {
            return *fate;
        }
        state = solver_.solve(node, limit, node.lp.mostSteps());
        if ((round > mostRounds + node.model->columnCount() || counts_->work > mostWork) &&
            state != State::closed) {
            return Fate::givenUp;
        }
    }
    return Fate::closed;
}

State NodeProcessor::solveChild(Node& node, const Branch& branch, double limit, int steps,
                                bool probed) {
    const double before = node.lp.objective();
    const long long deductions = solver_.deductions();
    solver_.impose(node, branch);
    const State state = solver_.solve(node, limit, steps);
    if (state != State::failed) {
        const double after = state == State::closed ? limit : node.lp.objective();
        history_.learn(
            node.model->origin[branch.column], branch.up,
            {.unitGain = isFinite(after) ? std::max(after - before, 0.0) / branch.distance() : -1.0,
             .deductions = static_cast<double>(solver_.deductions() - deductions),
             .closed = state == State::closed,
             .probed = probed});
    }
    if (state == State::closed) {
        blame(node);
    }
    return state;
}

void NodeProcessor::blame(const Node& closed) {
    const Model& model = *closed.model;
    const std::span<const int> narrowed = solver_.narrowed();
    for (const int j : narrowed) {
        history_.inFailures.credit(model.origin[j], 1.0 / static_cast<double>(narrowed.size()));
    }
    history_.inFailures.fade();
    const Inequality* proof = solver_.closingProof();
    if (proof == nullptr || !weighsProofs_) {
        return;
    }
    double sum = 0.0;
    parts_.clear();
    for (int j = 0; j < model.columnCount(); ++j) {
        const double cost = proof->costs[j];
        if (cost == 0.0 || !model.isInteger(j)) {
            continue;
        }
        const Column& whole = model.lp.columns[j];
        const double part = cost * (cost > 0.0 ? closed.domain.lower[j] - whole.lower
                                               : closed.domain.upper[j] - whole.upper);
        if (part > 0.0 && isFinite(part)) {
            parts_.push_back({.index = model.origin[j], .value = part});
            sum += part;
        }
    }
    for (const auto& [origin, part] : parts_) {
        history_.inProofs.credit(origin, part / sum);
    }
    history_.inProofs.fade();
    counts_->work += 2L * model.columnCount();
}

// No fate: the domain is narrower, and the node has to be solved again.
std::optional<NodeProcessor::Fate> NodeProcessor::decide(Node& node, double limit) {
    Yield yield = Yield::nothing;
    if (std::exchange(fixedAt_, counts_->pivots) != counts_->pivots &&
        node.lp.mayFix(*node.model, limit - node.lp.objective())) {
        yield = solver_.deduce(node, {}, limit);
    }
    const double gap = limit - node.lp.objective();
    if (yield == Yield::nothing && gap < tie * std::abs(limit) && isFinite(limit) &&
        solver_.judgeTie(node, NodeSolver::pointOf(node, false)).bound >= limit) {
        return Fate::closed;
    }
    if (yield == Yield::nothing) {
        gatherCandidates(node, gap);
        yield = candidates_.empty() ? solver_.deduce(node, {}, limit) : usePenalties(node, limit);
    }
    if (yield != Yield::nothing) {
        return yield == Yield::closed ? std::optional(Fate::closed) : std::nullopt;
    }
    if (candidates_.empty()) {
        return Fate::integral;
    }
    solver_.relaxation().compact(*node.model, node.lp, strategy_->nearness);
    score_.rate(history_, candidates_);
    if (probe(node, limit)) {
        return std::nullopt;
    }
    node.pending = choose();
    if (!failsOften()) {
        node.lp.roughen(*node.model);
    }
    return Fate::split;
}

// Then single precision costs more than it saves.
bool NodeProcessor::failsOften() const {
    return counts_->troubles > 2 + (counts_->nodes / nodesInATrouble);
}

void NodeProcessor::gatherCandidates(const Node& node, double gap) {
    const Model& model = *node.model;
    candidates_.clear();
    for (const Fractional& found : solver_.relaxation().fractional(model, node.lp)) {
        const double fraction = found.value - std::floor(found.value);
        Candidate& one = candidates_.emplace_back(found);
        one.origin = model.origin[found.column];
        one.distance = {fraction, 1.0 - fraction};
    }
    counts_->work += std::ssize(candidates_) * (25 + (8 * score_.terms()));
    if (node.lp.isSparse() && std::ssize(candidates_) > shortList) {
        keepHighestPriority(model);
        std::ranges::for_each(candidates_, [&](Candidate& one) { expectGains(one, gap); });
        score_.rate(history_, candidates_);
        const auto end = candidates_.begin() + std::min(shortList, std::ssize(candidates_));
        std::ranges::partial_sort(candidates_, end, {}, [](const Candidate& one) {
            return std::pair(-one.score, one.column);
        });
        candidates_.erase(end, candidates_.end());
    }
    for (Candidate& one : candidates_) {
        const Slopes slopes = solver_.relaxation().slopes(model, node.lp, one);
        one.penalty = {one.distance[0] * slopes.down, one.distance[1] * slopes.up};
        expectGains(one, gap);
    }
}

void NodeProcessor::expectGains(Candidate& one, double gap) const {
    for (const int side : {0, 1}) {
        const double usual = history_.expected(&History::Record::gain, one.origin, side == 1);
        const double sure = std::min(one.penalty[side], gap);
        one.gain[side] = std::max(sure, (strategy_->penalty * sure) + (one.distance[side] * usual));
    }
}

void NodeProcessor::keepHighestPriority(const Model& model) {
    const auto priority = [&](const Candidate& one) {
        return model.lp.columns[one.column].priority;
    };
    const int highest = priority(*std::ranges::max_element(candidates_, {}, priority));
    std::erase_if(candidates_, [&](const Candidate& one) { return priority(one) < highest; });
}

// A child whose first pivot passes the limit needs no tableau of its own.
Yield NodeProcessor::usePenalties(Node& node, double limit) {
    const double gap = std::min(limit - node.lp.objective(), 1e15);
    for (const Candidate& one : candidates_) {
        const int side = one.penalty[1] > one.penalty[0] ? 1 : 0;
        if (one.penalty[side] <= gap) {
            continue;
        }
        const bool infeasible = one.penalty[side] > 1e15;
        const double step = infeasible ? 1.0 : one.penalty[side] / one.distance[side];
        const Ray ray{.row = one.row, .step = side == 1 ? step : -step, .endless = infeasible};
        if (const Yield yield = solver_.deduce(node, ray, limit); yield != Yield::nothing) {
            return yield;
        }
    }
    return Yield::nothing;
}

// Strong branching. True if it closed a child, so that the node has become the other one.
bool NodeProcessor::probe(Node& node, double limit) {
    keepHighestPriority(*node.model);
    const auto isUnknown = [&](const Candidate& one, bool up) {
        return history_.observations(one.origin, up) < strategy_->reliability;
    };
    if (static_cast<double>(probingWork_) >=
        strategy_->probing * static_cast<double>(counts_->work)) {
        return false;
    }
    unreliable_.clear();
    for (Candidate& one : candidates_) {
        if (isUnknown(one, false) || isUnknown(one, true)) {
            unreliable_.push_back(&one);
        }
    }
    if (unreliable_.empty() || candidates_.size() == 1) {
        return false;
    }
    std::ranges::sort(unreliable_, {}, [](Candidate* one) { return std::pair(-one->score, one); });
    unreliable_.resize(std::min(unreliable_.size(), mostProbes));
    for (Candidate* one : unreliable_) {
        for (const bool up : {true, false}) {
            const Branch branch{.column = one->column, .up = up, .value = one->value};
            const long long before = counts_->work;
            trial_ = node;
            counts_->work += copyWork(node);
            const State state =
                solveChild(trial_, branch, limit, static_cast<int>(strategy_->probeSteps), true);
            probingWork_ += counts_->work - before;
            if (state == State::closed) {
                solver_.impose(node, branch.other());
                return true;
            }
            one->gain[up ? 1 : 0] = std::max(trial_.lp.objective() - node.lp.objective(), 0.0);
        }
    }
    score_.rate(history_, candidates_);
    return false;
}

Branch NodeProcessor::choose() const {
    const Candidate& best = *std::ranges::max_element(candidates_, {}, &Candidate::score);
    const auto [down, up] = best.gain;
    const double lean = down + up > 0.0 ? (down - up) / (down + up) : (2 * best.distance[0]) - 1;
    return {.column = best.column, .up = lean + strategy_->upFirst >= 0.0, .value = best.value};
}

} // namespace fastbranch::kernel
