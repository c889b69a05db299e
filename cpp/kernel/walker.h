// Depth-first search of one subtree, which can stop after any node and go on later.
#pragma once

#include "kernel/expander.h"

namespace fastbranch::kernel {

// A part of the domain that the kernel did not close, in the first model's columns.
struct Region {
    std::vector<double> lower;
    std::vector<double> upper;
    double bound;
    std::vector<double> solution; // of its relaxation, if that is integral
    bool isExhausted = false;     // it holds nothing better than that solution
};

class Walker {
public:
    Walker(Expander& expander, Counts& counts) : expander_(&expander), counts_(&counts) {}

    Node& start(const Node& node);
    void abandon() { height_ = 0; }
    [[nodiscard]] bool isBusy() const { return height_ > 0; }

    // Goes on until the counts reach `until`, the subtree is done, or a region is left open.
    std::optional<Region> walk(double limit, const Counts& until, std::size_t memory);

    // Gives away the open node that is nearest to the root.
    [[nodiscard]] bool canSpare() const { return height_ > 1; }
    Node spare();

    // Appends each node's work to `tree`, negated if the node was split.
    void record(std::vector<long long>* tree) { tree_ = tree; }

    // For tests: the tableau that is next in turn.
    Tableau& nextTableau() { return levels_[height_ - 1].node.tableau; }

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

    Expander* expander_;
    Counts* counts_;
    std::vector<long long>* tree_ = nullptr;
    std::vector<Level> levels_; // those above the height are kept for their memory
    std::size_t height_ = 0;
    std::size_t bytes_ = 0;
};

} // namespace fastbranch::kernel
