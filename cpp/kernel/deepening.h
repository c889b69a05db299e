// The limits of successive passes over one tree (iterative deepening: Korf 1985).
//
// Depth first is only as good as its cutoff. So each pass looks only for solutions below a limit,
// and the limit rises. A pass that ends proves a bound, and all but the last are cheap.
#pragma once

#include "model/lp.h"

namespace fastbranch::kernel {

class Deepening {
public:
    Deepening(double bound, double growth, bool wholeObjective)
        : bound_(bound), growth_(growth), whole_(wholeObjective) {}

    // `goal` is the highest limit that is of any use.
    double next(double goal);
    // The limit of a pass that has taken so many nodes: lower, if the step was far too long.
    double revised(double limit, double nodes);
    void passed(double limit, double work, double nodes);

private:
    [[nodiscard]] double limitAfter(double step) const;

    double bound_;
    double growth_;
    bool whole_;
    double stride_ = 0.0;
    double allowedNodes_ = unbounded;
    double lastNodes_ = 0.0;
    double lastWork_ = 0.0;
    bool levelledOff_ = false;
};

} // namespace fastbranch::kernel
