// A program's LP from a cold start, for a host that has not solved it. Its result only advises.
#pragma once

#include "kernel/strategy.h"
#include "model/counts.h"
#include "model/lp.h"

#include <functional>
#include <optional>

namespace fastbranch::kernel {

// Writes the optimal basis and duals into `lp`. None if it finds no optimum while `goesOn`.
std::optional<LpSolution> solveFirstLp(Lp& lp, const Strategy& strategy, Counts& counts,
                                       const std::function<bool()>& goesOn);

} // namespace fastbranch::kernel
