// Finds the caller's SCIP among the libraries of this process. The choice is made once.
#pragma once

#include <string>

namespace fastbranch {

// Throws if none is chosen yet, and the process has no SCIP or several.
void bindTheOnlyScip();

// Throws if another is chosen already.
void bindNamedScip(const std::string& library);

} // namespace fastbranch
