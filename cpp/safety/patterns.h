// Patterns for the names of SCIP's parameters.
#pragma once

#include <fnmatch.h>

#include <algorithm>
#include <span>
#include <string>

namespace fastbranch {

// In a pattern, '*' stands for any text, slashes too.
using Patterns = std::span<const char* const>;

inline bool matchesAny(Patterns patterns, const std::string& name) {
    return std::ranges::any_of(
        patterns, [&](const char* pattern) { return fnmatch(pattern, name.c_str(), 0) == 0; });
}

} // namespace fastbranch
