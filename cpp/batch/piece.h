// What turns the root of a recorded tree into one of its nodes, to be solved on its own.
#pragma once

#include "scip/api.h"

#include <tuple>
#include <vector>

namespace fastbranch {

using BoundChange = std::tuple<int, bool, double>; // variable, whether it is the upper bound, value

// What SCIP has learnt about each variable and direction, in rows of `historyWidth` numbers.
using History = std::vector<double>;
History historyOf(SCIP* scip);

struct Piece {
    std::vector<BoundChange> path;
    double cutoff = 0.0;
    int cuts = 0; // the last rows, which only tighten the LP
    History history;

    // After the root's problem. The piece must outlive the SCIP.
    void loadInto(SCIP* scip) const;
};

} // namespace fastbranch
