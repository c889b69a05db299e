#pragma once

#include "scip/api.h"

#include <algorithm>

namespace fastbranch {

// By how much the dual bound is expected to rise in each child.
struct Gains {
    double down = 0.0;
    double up = 0.0;
};

// An integer variable with a fractional value in this node's LP solution.
struct Candidate {
    SCIP_VAR* variable = nullptr;
    double value = 0.0;
    double fraction = 0.0; // value - floor(value)
    Gains reliable;
    Gains pure;

    [[nodiscard]] double fractionality() const { return std::min(fraction, 1.0 - fraction); }
};

} // namespace fastbranch
