// What a user tells SCIP beside the problem itself: where to branch, and where to start.
#pragma once

#include "scip/api.h"

#include <optional>
#include <tuple>
#include <utility>
#include <vector>

namespace fastbranch {

// SCIP reorders variables as a problem is copied, so they go by a hash of their names. A linear
// program's may be renamed, but it keeps the order of their creation, which then serves instead.
// So it does for a hash of 0, which stands for no name.
struct Hints {
    using Key = std::pair<std::size_t, std::size_t>;     // the hash, and the rank in that order
    using Branching = std::tuple<Key, int, double, int>; // variable, priority, factor, direction
    using Values = std::vector<std::pair<Key, double>>;

    std::vector<Branching> branching;
    std::vector<Values> starts;
    std::vector<Values> partialStarts;
    std::optional<double> objectiveLimit; // of a file: a SCIP's own is part of its copy

    static Hints from(SCIP* scip);
    void loadInto(SCIP* scip) const;
};

// In any stage. SCIP's own getter refuses the one in which a rule is decided on.
bool hasPartialStart(SCIP* scip);

} // namespace fastbranch
