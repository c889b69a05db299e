// What SCIP hands the kernel at its root, kept so that the kernel can solve it alone later.
#pragma once

#include "model/lp.h"

#include <map>
#include <string>

namespace fastbranch::kernel {

using FrozenFeatures = std::map<std::string, std::vector<double>>; // a value for each column

struct Root {
    Lp lp;
    FrozenFeatures frozen;
    std::vector<double> best; // may be empty
    double cutoff = unbounded;
};

} // namespace fastbranch::kernel
