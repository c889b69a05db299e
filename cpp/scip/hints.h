// What a user tells SCIP beside the problem itself: where to branch, and where to start.
#pragma once

#include "scip/api.h"

#include <tuple>
#include <utility>
#include <vector>

namespace fastbranch {

// Variables go by their position in the original problem.
struct Hints {
    using Branching = std::tuple<int, int, double, int>; // variable, priority, factor, direction
    using Values = std::vector<std::pair<int, double>>;

    std::vector<Branching> branching;
    std::vector<Values> starts;
    std::vector<Values> partialStarts;

    static Hints from(SCIP* scip);
    void loadInto(SCIP* scip) const;
};

// Throws std::invalid_argument if the original problem has no such position.
SCIP_VAR* variableAt(SCIP* scip, int position);

} // namespace fastbranch
