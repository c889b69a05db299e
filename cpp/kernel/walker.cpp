#include "kernel/walker.h"

#include <utility>

namespace fastbranch::kernel {
namespace {

constexpr double shrunk = 0.7;   // of the columns are left
constexpr double payback = 20.0; // times a rebuild's work went into the node's sibling

} // namespace

Node& Walker::start(const Node& node) {
    levels_.resize(std::max<std::size_t>(levels_.size(), 1));
    height_ = 1;
    levels_[0].node = node;
    counts_->work += copyWork(node);
    return levels_[0].node;
}

std::optional<Region> Walker::walk(double limit, const Counts& until, std::size_t memory) {
    while (height_ > 0 && counts_->work < until.work && counts_->nodes < until.nodes) {
        const long long before = counts_->work;
        const Expander::Fate fate = expander_->expand(levels_[height_ - 1].node, limit);
        const bool deeper = fate == Expander::Fate::split && split(memory);
        if (tree_ != nullptr) {
            tree_->push_back((deeper ? -1 : 1) * (counts_->work - before));
        }
        if (deeper) {
            continue;
        }
        --height_;
        if (height_ > 0) {
            shrinkIfWorthIt(levels_[height_ - 1]);
        }
        if (fate != Expander::Fate::closed) {
            return regionOf(levels_[height_].node, fate == Expander::Fate::integral);
        }
    }
    return std::nullopt;
}

bool Walker::split(std::size_t memory) {
    const auto account = [this](Level& level) {
        bytes_ += level.node.bytes() - level.bytes;
        level.bytes = level.node.bytes();
    };
    account(levels_[height_ - 1]);
    if (bytes_ > memory) {
        levels_.resize(height_);
        bytes_ = 0;
        for (const Level& level : levels_) {
            bytes_ += level.bytes;
        }
        if (bytes_ > memory) {
            return false;
        }
    }
    levels_.resize(std::max(levels_.size(), height_ + 1));
    Level& parent = levels_[height_ - 1];
    levels_[height_].node = parent.node;
    account(levels_[height_]);
    parent.node.pending = parent.node.pending.other();
    counts_->work += copyWork(parent.node);
    parent.workAtSplit = counts_->work;
    ++height_;
    return true;
}

// Checks, propagation and copies all take time in proportion to the model.
void Walker::shrinkIfWorthIt(Level& level) {
    Node& node = level.node;
    const Model& model = *node.model;
    const auto sibling = static_cast<double>(counts_->work - level.workAtSplit);
    if (sibling < payback * factorWork(node.tableau.rowCount(), node.tableau.columnCount(),
                                       model.lp.matrix.entries()) ||
        node.tableau.columnCount() > shrunk * model.columnCount()) {
        return;
    }
    const int origin = model.origin[node.pending.column];
    expander_->solver().rebuild(node);
    const auto& origins = node.model->origin;
    node.pending.column =
        static_cast<int>(std::ranges::lower_bound(origins, origin) - origins.begin());
}

Node Walker::spare() {
    Node node = levels_.front().node;
    std::ranges::rotate(levels_, levels_.begin() + 1);
    --height_;
    return node;
}

Region Walker::regionOf(const Node& node, bool integral) const {
    const Model& model = *node.model;
    Region region{.lower = model.expanded(node.domain.lower),
                  .upper = model.expanded(node.domain.upper),
                  .bound = node.bound,
                  .solution = {}};
    if (integral) {
        const Numbers values = NodeSolver::pointOf(node, true);
        region.solution = model.expanded(values);
        region.isExhausted = expander_->solver().judgeTie(node, values).isOptimal;
    }
    counts_->work += 5 * std::ssize(region.lower);
    return region;
}

} // namespace fastbranch::kernel
