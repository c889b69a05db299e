// The part of a rule that scores variables at SCIP's nodes.
#pragma once

#include "branching/features.h"

#include <limits>
#include <vector>

namespace fastbranch {

struct Term {
    const Feature* feature;
    double weight;
};

struct Weights {
    [[nodiscard]] bool uses(unsigned need) const { return (needs & need) != 0; }
    [[nodiscard]] bool strongBranches() const {
        return uses(needs::reliableGains) && strongCandidates > 1 && strongDepth >= 0;
    }

    std::vector<Term> terms; // nonzero weights only, the largest scaled to 1
    unsigned needs = needs::nothing;
    int strongCandidates = std::numeric_limits<int>::max(); // only the best are strong branched on
    int strongDepth = std::numeric_limits<int>::max();      // and only down to this depth
};

} // namespace fastbranch
