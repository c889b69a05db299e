// Patterns for the names of SCIP's parameters.
#pragma once

#include <fnmatch.h>

#include <algorithm>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

namespace fastbranch {

// In a pattern, '*' stands for any text, slashes too.
using Patterns = std::span<const char* const>;

inline bool matchesAny(Patterns patterns, const std::string& name) {
    return std::ranges::any_of(patterns, [&](const char* pattern) {
        // fnmatch is slow, and the text before the first '*' rules out nearly all.
        return name.starts_with(std::string_view(pattern, std::strcspn(pattern, "*"))) &&
               fnmatch(pattern, name.c_str(), 0) == 0;
    });
}

} // namespace fastbranch
