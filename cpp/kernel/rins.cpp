#include "kernel/rins.h"

#include "kernel/uniform.h"

namespace fastbranch::kernel {
namespace {

constexpr double resizing = 1.15;
constexpr double grace = 1e6;       // work before a lack of success counts
constexpr double leastLuck = 0.25;  // the part of its share that it keeps without any
constexpr double firstNodes = 100;  // in a neighbourhood
constexpr double nodeGrowth = 5;    // times the root of all nodes so far
constexpr double loudestNoise = 25; // the factor by which chance may change a rank

} // namespace

bool Rins::isDue(double share) const {
    const auto own = static_cast<double>(work_);
    const double luck = (static_cast<double>(workAtSuccess_) + grace) / (own + grace);
    return own < share * std::clamp(2 * luck, leastLuck, 1.0) * static_cast<double>(counts_->work);
}

void Rins::begin(const Node& root, std::span<const double> best, double cutoff) {
    const long long before = counts_->work;
    nodesAtEnd_ = nodes_ + std::llround(firstNodes + (nodeGrowth * std::sqrt(nodes_)));
    Node& node = tree_.start(root);
    if (!best.empty()) {
        fixMost(node, best);
        // No step is taken before the tableau has shed the fixed columns.
        if (processor_->solver().solve(node, cutoff, 0) == State::closed) {
            tree_.abandon();
            freed_ *= resizing;
        } else {
            processor_->solver().relaxation().compact(*node.model, node.lp, unbounded);
        }
    }
    work_ += counts_->work - before;
}

// Frees what the relaxation disagrees with, and then what it finds cheap to change, with noise.
void Rins::fixMost(Node& node, std::span<const double> best) {
    const Model& model = *node.model;
    Numbers relaxed;
    node.lp.values(model, node.domain, relaxed);
    std::vector<double> costs = node.lp.reducedCosts(model);
    std::ranges::transform(costs, costs.begin(), [](double cost) { return std::abs(cost); });
    std::vector<int> order;
    for (int j = 0; j < model.columnCount(); ++j) {
        if (model.isInteger(j) && node.domain.lower[j] < node.domain.upper[j]) {
            order.push_back(j);
        }
    }
    std::ranges::sort(order, {}, [&](int j) { return std::pair(costs[j], j); });
    std::vector<std::pair<double, int>> keyed;
    const double noise = loudestNoise * std::pow(uniform(random_), 2);
    double rank = 0.0;
    for (std::size_t k = 0; k < order.size(); ++k) {
        const int j = order[k];
        rank = k > 0 && costs[j] > costs[order[k - 1]] + model.costNoise ? static_cast<double>(k)
                                                                         : rank;
        const double agreement =
            1.0 - std::min(2 * std::abs(relaxed[j] - best[model.origin[j]]), 0.9);
        keyed.emplace_back((rank + (1.5 * freed_)) * agreement * (1.0 + (noise * uniform(random_))),
                           j);
    }
    std::ranges::sort(keyed);
    freed_ = std::clamp(freed_, 2.0, std::max(static_cast<double>(keyed.size()), 2.0));
    for (auto k = static_cast<std::size_t>(freed_); k < keyed.size(); ++k) {
        const int j = keyed[k].second;
        processor_->solver().fix(node, j,
                                 std::clamp(std::round(best[model.origin[j]]), node.domain.lower[j],
                                            node.domain.upper[j]));
    }
    counts_->work += 100 * std::ssize(order);
}

std::optional<Region> Rins::walk(double cutoff, Counts until, std::size_t memory) {
    if (!isBusy()) {
        return std::nullopt;
    }
    const Counts before = *counts_;
    until.nodes = std::min(until.nodes, before.nodes + nodesAtEnd_ - nodes_);
    std::optional<Region> region = tree_.walk(cutoff, until, memory);
    work_ += counts_->work - before.work;
    nodes_ += counts_->nodes - before.nodes;
    if (!tree_.isBusy()) {
        freed_ *= resizing;
    } else if (nodes_ >= nodesAtEnd_) {
        tree_.abandon();
        freed_ /= resizing;
    }
    return region;
}

} // namespace fastbranch::kernel
