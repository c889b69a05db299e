// What a rule holds. rules/parser.cpp fills it.
#pragma once

#include "branching/classes.h"
#include "branching/features.h"
#include "guard/guard.h"
#include "scip/solver.h"

#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace fastbranch {

struct Term {
    const Feature* feature;
    double weight;
};

struct Rule {
    [[nodiscard]] bool uses(unsigned need) const { return (needs & need) != 0; }
    [[nodiscard]] bool strongBranches() const {
        return uses(needs::reliableGains) && strongCandidates > 1 && strongDepth >= 0;
    }

    std::vector<Term> terms; // nonzero weights only, the largest scaled to 1
    unsigned needs = needs::nothing;
    int strongCandidates = std::numeric_limits<int>::max(); // only the best are strong branched on
    int strongDepth = std::numeric_limits<int>::max();      // and only down to this depth
    bool branches = true; // false: SCIP's own rules choose the variable
    Priorities priorities;
    Parameters parameters; // its settings, and what else SCIP's parameters carry out
    std::optional<Guard> guard;
    std::vector<std::string> warnings; // of what the parser left out
};

} // namespace fastbranch
