// What a model holds that makes some of a rule unsafe, or unwelcome.
#pragma once

#include "scip/own_plugins.h"
#include "scip/patterns.h"

#include <string>
#include <vector>

namespace fastbranch {

// How much of a rule is held back.
struct Restriction {
    Patterns held;
    Patterns except;
    bool holdsBranching = false; // the weights, the priorities and the kernel
    bool holdsKernel = false;

    [[nodiscard]] bool holds(const std::string& parameter) const;
};

struct Hazard {
    std::string what; // ends the sentence "the model has ..."
    Restriction restriction;
    std::string constraintClass; // in a user's words, if that is the hazard
};

// From the original problem and the plugins. Empty for an ordinary linear model.
std::vector<Hazard> hazardsOf(SCIP* scip, const std::vector<OwnPlugin>& own);

// Keeps presolving from the reductions after which some handlers are right on one path of the
// search and wrong on another. For the transformed problem, if any of a rule applies to it.
void shieldVariables(SCIP* scip);

// SCIP stops presolving SOS1 constraints once hardly any member is free, and a dive then ends the
// solve with an error, trying to round a fixed one. For the start of the solving stage.
void dropDecidedSets(SCIP* scip);

} // namespace fastbranch
