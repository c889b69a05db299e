// Depth-first search of one subtree, which can stop after any node and go on later.
#pragma once

#include "kernel/node_processor.h"

namespace fastbranch::kernel {

// A part of the domain that the kernel did not close, in the first model's columns.
struct Region {
    std::vector<double> lower;
    std::vector<double> upper;
    double bound;
    std::vector<double> solution; // of its relaxation, if that is integral
    bool isExhausted = false;     // it holds nothing better than that solution
};

class DepthFirst {
public:
    DepthFirst(NodeProcessor& processor, Counts& counts)
        : processor_(&processor), counts_(&counts) {}

    Node& start(const Node& node);
    void abandon() { height_ = 0; }
    [[nodiscard]] bool isBusy() const { return height_ > 0; }

    // Goes on until the counts reach `until`, the subtree is done, or a region is left open.
    std::optional<Region> walk(double limit, const Counts& until, std::size_t memory);
    // The next node alone.
    std::optional<Region> visit(double limit, std::size_t memory);

    // Gives away the open node that is nearest to the root.
    [[nodiscard]] bool canSpare() const { return height_ > 1; }
    Node spare();

    [[nodiscard]] std::size_t height() const { return height_; }
    Node& next() { return levels_[height_ - 1].node; }

private:
    struct Level {
        Node node;
        long long workAtSplit = 0;
        std::size_t bytes = 0;
    };

    bool split(std::size_t memory);
    void account(std::size_t height);
    bool makeRoom(std::size_t memory);
    void rebuild(Node& node);
    void shrinkIfWorthIt(Level& level);
    [[nodiscard]] Region regionOf(const Node& node, bool integral) const;

    NodeProcessor* processor_;
    Counts* counts_;
    std::vector<Level> levels_; // those above the height are kept for their memory
    std::size_t height_ = 0;
    std::size_t bytes_ = 0;
};

} // namespace fastbranch::kernel
