// A branching rule: weighted features, and limits on strong branching.
#pragma once

#include "branching/classes.h"
#include "branching/features.h"
#include "guard/guard.h"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace fastbranch {

struct Term {
    const Feature* feature;
    double weight;
};

struct Rule {
    // Throws std::invalid_argument on an unknown feature or a weight that is not finite.
    Rule(const std::map<std::string, double>& weights, std::optional<int> candidates,
         std::optional<int> depth);

    [[nodiscard]] bool uses(unsigned need) const { return (needs & need) != 0; }
    [[nodiscard]] bool strongBranches() const {
        return uses(needs::reliableGains) && strongCandidates > 1 && strongDepth >= 0;
    }

    std::vector<Term> terms; // nonzero weights only, the largest scaled to 1
    unsigned needs = needs::nothing;
    int strongCandidates; // only so many of the best candidates are strong branched on
    int strongDepth;      // and only down to this depth
    bool branches = true; // false: SCIP's own rules choose the variable
    Priorities priorities;
    std::optional<Guard> guard; // carried out only if settings are attached too, even none
};

} // namespace fastbranch
