// Counts the work in the copies that SCIP's heuristics solve, and can cut them short.
#pragma once

#include "schedule/meter.h"

#include <functional>
#include <memory>

namespace fastbranch {

// Gets the work that a sub-MIP has added, its work in all, and whether it has a solution. Returns
// whether it may go on.
using SubMipWatcher = std::function<bool(const Meter::Terms&, double, bool)>;

// Once for each SCIP, before the problem is transformed. A copy may outlive the watcher.
void watchSubMips(SCIP* scip, std::weak_ptr<const SubMipWatcher> watcher);

} // namespace fastbranch
