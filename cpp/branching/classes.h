// Classes of integer variables, by name or by structure, and branching priorities for them.
#pragma once

#include "scip/api.h"

#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fastbranch {

// By class: a kind, or the start of a name followed by '*'. A longer name wins, and any over a
// kind.
using Priorities = std::map<std::string, int>;

// Such as "binary, with cost, locked down": all that the structure can tell apart.
std::vector<std::string> allKinds();

// The name and kind of each integer variable. The problem must be transformed, and not presolved.
std::vector<std::pair<std::string, std::string>> kindsOfVariables(SCIP* scip);

// In the same stage.
void prioritise(SCIP* scip, const Priorities& priorities);

// Takes that back, also during a solve.
void levelPriorities(SCIP* scip);

} // namespace fastbranch
