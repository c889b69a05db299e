// The indices in variables' names, as in `on_3_17` or `x[3,17]`.
#pragma once

#include "kernel/neighbourhoods.h"
#include "scip/api.h"

namespace fastbranch {

// The positions on which the integer variables differ.
kernel::Indices indicesOf(std::span<SCIP_VAR* const> variables);

} // namespace fastbranch
