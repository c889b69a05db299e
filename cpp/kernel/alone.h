// The kernel with no solver around it: for benchmarks, tests and evolution.
#pragma once

#include "kernel/search.h"

namespace fastbranch::kernel {

struct Outcome {
    Counts counts;
    bool solved = false; // nothing below the cutoff is left
    double bound = -unbounded;
    std::vector<double> solution; // the best that the kernel found itself, if any
};

// A solution counts if it meets the rows that are no cuts.
Outcome solveAlone(const Root& root, double cutoff, const Strategy& strategy, Resources resources,
                   long long work);

} // namespace fastbranch::kernel
