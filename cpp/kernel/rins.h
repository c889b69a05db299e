// Looks for better solutions near the best one, in copies of a search's own root (RINS: Danna,
// Rothberg and Le Pape 2005). A round costs far less than one of `Lns`. It proves nothing.
#pragma once

#include "kernel/depth_first.h"

namespace fastbranch::kernel {

class Rins {
public:
    Rins(NodeProcessor& processor, Counts& counts, unsigned seed)
        : processor_(&processor), counts_(&counts), tree_(processor, counts), random_(seed) {}

    // `root` is solved. Without a solution, `best` is empty.
    void begin(const Node& root, std::span<const double> best, double cutoff);
    [[nodiscard]] bool isBusy() const { return tree_.isBusy(); }

    std::optional<Region> walk(double cutoff, Counts until, std::size_t memory);

    // Of all work, as things have gone so far.
    [[nodiscard]] bool isDue(double share) const;
    void noteSuccess() { workAtSuccess_ = work_; }

private:
    void fixMost(Node& node, std::span<const double> best);

    NodeProcessor* processor_;
    Counts* counts_;
    DepthFirst tree_;
    std::minstd_rand random_;
    double freed_ = 20.0; // integer columns in a neighbourhood
    long long work_ = 0;
    long long workAtSuccess_ = 0;
    long long nodes_ = 0;
    long long nodesAtEnd_ = 0;
};

} // namespace fastbranch::kernel
