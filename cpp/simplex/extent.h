// What a program's LP would be like in the kernel, found without starting it.
#pragma once

#include "model/lp.h"

namespace fastbranch::kernel {

struct Extent {
    double rows = 0.0;    // tight or dense ones
    double columns = 0.0; // that are not fixed
    double nonzeros = 0.0;
    double length = 0.0; // all rows, columns and nonzeros together
    bool isSparse = false;

    // Of its tableau. If it is sparse, of a tableau that would be as dear.
    [[nodiscard]] double entries() const;
    [[nodiscard]] bool fits(double mostEntries, std::size_t memory) const;
    // About the work until its root is solved.
    [[nodiscard]] double setUpWork() const;
};

// `densest` is the most entries of a tableau for each nonzero.
Extent extentOf(const Lp& lp, double densest);

// About the work of factorising a tableau.
double factorWork(double tightRows, double columns, double nonzeros);

} // namespace fastbranch::kernel
