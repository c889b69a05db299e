// The dual ratio test, with bound flipping: which variable enters when a row's has to move.
#pragma once

#include "simplex/tableau.h"

namespace fastbranch::kernel {

class RatioTest {
public:
    struct Step {
        int column = -1; // none: the ray passes the limit, or has no end
        Ray ray;
    };

    // `distance` is how far the row's variable has to rise; `gap` is what the objective may gain.
    Step run(const Tableau& tableau, int row, double distance, double gap, double noise,
             Counts& counts);

    // The columns that the latest step passed. They go to their other bounds.
    [[nodiscard]] std::span<const int> passed() const { return passed_; }

    // The first breakpoint only, for many rows of one tableau.
    void prepareSlopes(const Tableau& tableau, double noise);
    [[nodiscard]] Slopes slopes(const Tableau& tableau, int row) const;

private:
    Numbers keys_;
    std::vector<int> passed_;
};

} // namespace fastbranch::kernel
