// Where a solve's time went, and what each plugin yielded. Needs timing/statistictiming.
#pragma once

#include "scip/api.h"

#include <map>
#include <string>
#include <utility>

namespace fastbranch {

// Wall seconds, and the number of best solutions, applied cuts or reductions. The keys are such
// as "heuristics/rens" and "propagating/linear"; plugins that did nothing are left out.
using Profile = std::map<std::string, std::pair<double, double>>;

Profile profileOf(SCIP* scip);

} // namespace fastbranch
