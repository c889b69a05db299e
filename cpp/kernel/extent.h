// What a program's tableau would be like, found without building it.
#pragma once

#include "kernel/lp.h"

namespace fastbranch::kernel {

struct Extent {
    double rows = 0.0;    // tight or dense ones
    double columns = 0.0; // that are not fixed
    double nonzeros = 0.0;

    [[nodiscard]] double entries() const { return columns * (rows + 1); }
    [[nodiscard]] bool fits(double mostEntries, std::size_t memory) const;
    // About the work until its root is solved.
    [[nodiscard]] double setUpWork() const;
};

Extent extentOf(const Lp& lp);

} // namespace fastbranch::kernel
