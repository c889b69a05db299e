// Looks for better solutions by searching neighbourhoods of the best one. It proves nothing.
#pragma once

#include "kernel/walker.h"

namespace fastbranch::kernel {

class Improver {
public:
    Improver(Expander& expander, Counts& counts, unsigned seed)
        : expander_(&expander), counts_(&counts), walker_(expander, counts), random_(seed) {}

    // `root` is solved. Without a solution, `best` is empty.
    void begin(const Node& root, std::span<const double> best, double cutoff);
    [[nodiscard]] bool isBusy() const { return walker_.isBusy(); }

    std::optional<Region> walk(double cutoff, Counts until, std::size_t memory);

    // Of all work, as things have gone so far.
    [[nodiscard]] bool isDue(double share) const;
    void noteSuccess() { workAtSuccess_ = work_; }

private:
    void fixMost(Node& node, std::span<const double> best);
    double uniform();

    Expander* expander_;
    Counts* counts_;
    Walker walker_;
    std::minstd_rand random_;
    double freed_ = 20.0; // integer columns in a neighbourhood
    long long work_ = 0;
    long long workAtSuccess_ = 0;
    long long nodes_ = 0;
    long long nodesAtEnd_ = 0;
};

} // namespace fastbranch::kernel
