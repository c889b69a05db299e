// What the machine and the user's limits leave for the kernel.
#pragma once

#include "kernel/search.h"
#include "schedule/options.h"
#include "scip/api.h"

namespace fastbranch {

// For one of the searches that may be alive at a time.
kernel::Resources resourcesFor(SCIP* scip, const KernelOptions& options);

} // namespace fastbranch
