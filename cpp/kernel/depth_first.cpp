#include "kernel/depth_first.h"

#include <utility>

namespace fastbranch::kernel {
namespace {

constexpr double shrunk = 0.7;   // of the columns are left
constexpr double payback = 20.0; // times a rebuild's work went into the node's sibling
constexpr std::size_t leastDepthAllowed = 1000;
constexpr std::size_t depthForAColumn = 10;
constexpr std::size_t warmMemory = std::size_t{1} << 24U;

} // namespace

Node& DepthFirst::start(const Node& node) {
    levels_.resize(std::max<std::size_t>(levels_.size(), 1));
    height_ = 1;
    levels_[0].node = node;
    counts_->work += copyWork(node);
    return levels_[0].node;
}

std::optional<Region> DepthFirst::walk(double limit, const Counts& until, std::size_t memory) {
    while (height_ > 0 && counts_->work < until.work && counts_->nodes < until.nodes) {
        if (std::optional<Region> region = visit(limit, memory)) {
            return region;
        }
    }
    return std::nullopt;
}

std::optional<Region> DepthFirst::visit(double limit, std::size_t memory) {
    if (next().lp.isShed() && next().bound < limit) {
        rebuild(next());
    }
    const NodeProcessor::Fate fate = processor_->process(next(), limit);
    if (fate == NodeProcessor::Fate::split && split(memory)) {
        return std::nullopt;
    }
    --height_;
    if (height_ > 0) {
        shrinkIfWorthIt(levels_[height_ - 1]);
    }
    if (fate == NodeProcessor::Fate::closed) {
        return std::nullopt;
    }
    return regionOf(levels_[height_].node, fate == NodeProcessor::Fate::integral);
}

bool DepthFirst::split(std::size_t memory) {
    account(height_ - 1);
    // A dive on unbounded integers need never end.
    const std::size_t deepest =
        leastDepthAllowed + (depthForAColumn * levels_[0].node.model->lp.columns.size());
    if (height_ > deepest || (bytes_ + levels_[height_ - 1].bytes > memory && !makeRoom(memory))) {
        return false;
    }
    if (levels_.size() == height_ &&
        bytes_ > warmMemory) { // the system has to find and clear pages
        counts_->work += static_cast<long long>(levels_[height_ - 1].bytes);
    }
    levels_.resize(std::max(levels_.size(), height_ + 1));
    Level& parent = levels_[height_ - 1];
    levels_[height_].node = parent.node;
    account(height_);
    parent.node.pending = parent.node.pending.other();
    counts_->work += copyWork(parent.node);
    parent.workAtSplit = counts_->work;
    ++height_;
    return true;
}

void DepthFirst::account(std::size_t height) {
    Level& level = levels_[height];
    const bool ownsModel = height == 0 || level.node.model != levels_[height - 1].node.model;
    const std::size_t bytes = level.node.bytes() + (ownsModel ? level.node.model->bytes() : 0);
    bytes_ += bytes - std::exchange(level.bytes, bytes);
}

// The shallowest nodes are the last to be needed, so they are the first to keep only their basis.
bool DepthFirst::makeRoom(std::size_t memory) {
    for (; levels_.size() > height_; levels_.pop_back()) {
        bytes_ -= levels_.back().bytes;
    }
    const std::size_t room = memory - std::min(levels_.back().bytes, memory);
    for (std::size_t k = 0; k + 1 < height_ && bytes_ > room; ++k) {
        levels_[k].node.lp.shed();
        account(k);
    }
    return bytes_ <= room;
}

// Checks, propagation and copies all take time in proportion to the model.
void DepthFirst::shrinkIfWorthIt(Level& level) {
    Node& node = level.node;
    const Model& model = *node.model;
    const auto sibling = static_cast<double>(counts_->work - level.workAtSplit);
    if (node.lp.isShed() || sibling < payback * node.lp.factorWork(model) ||
        node.lp.freeColumns() > shrunk * model.columnCount()) {
        return;
    }
    rebuild(node);
}

// The pending branch's column is basic, so it stays.
void DepthFirst::rebuild(Node& node) {
    const int origin = node.model->origin[node.pending.column];
    processor_->solver().rebuild(node);
    const auto& origins = node.model->origin;
    node.pending.column =
        static_cast<int>(std::ranges::lower_bound(origins, origin) - origins.begin());
}

Node DepthFirst::spare() {
    Node node = std::move(levels_.front().node);
    bytes_ -= std::exchange(levels_.front().bytes, 0);
    std::ranges::rotate(levels_, levels_.begin() + 1);
    --height_;
    return node;
}

Region DepthFirst::regionOf(const Node& node, bool integral) const {
    const Model& model = *node.model;
    Region region{.lower = model.expanded(node.domain.lower),
                  .upper = model.expanded(node.domain.upper),
                  .bound = node.bound,
                  .solution = {}};
    if (integral) {
        const Numbers values = NodeSolver::pointOf(node, true);
        region.solution = model.expanded(values);
        region.isExhausted = processor_->solver().judgeTie(node, values).isOptimal;
    }
    counts_->work += 5 * std::ssize(region.lower);
    return region;
}

} // namespace fastbranch::kernel
