// All about a model that bears on what of a rule applies to it.
#pragma once

#include "guard/shape.h"
#include "plan/hazards.h"

#include <optional>
#include <set>

namespace fastbranch {

struct Facts {
    struct OwnRule {
        std::string described;
        long long priority;
    };

    std::vector<Hazard> hazards;
    std::optional<Shape> shape;
    std::set<std::string> taken;     // parameters that the user has set or fixed
    std::vector<const char*> chosen; // patterns of those that they have chosen as a group
    bool hasChosenBranching = false; // among SCIP's rules
    bool hasPriorities = false;      // of its variables
    bool hasOwnHeuristic = false;
    bool hasOwnEventHandler = false;
    std::vector<OwnRule> ownRules; // that plain SCIP would ask before its usual one
};

// Of the original problem. The shape costs a pass over the rows, and only a guard needs it.
Facts factsOf(SCIP* scip, bool withShape);

} // namespace fastbranch
