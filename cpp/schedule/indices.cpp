#include "schedule/indices.h"

#include <charconv>
#include <string_view>

namespace fastbranch {

kernel::Indices indicesOf(std::span<SCIP_VAR* const> variables) {
    constexpr std::size_t mostPositions = 3;
    constexpr std::string_view digits = "0123456789";
    kernel::Indices all(mostPositions, std::vector<int>(variables.size(), -1));
    for (std::size_t j = 0; j < variables.size(); ++j) {
        if (SCIPvarGetType(variables[j]) == SCIP_VARTYPE_CONTINUOUS) {
            continue;
        }
        const std::string_view name = SCIPvarGetName(variables[j]);
        std::size_t at = name.find_first_of(digits);
        for (std::size_t k = 0; k < mostPositions && at != std::string_view::npos; ++k) {
            std::from_chars(name.data() + at, name.data() + name.size(), all[k][j]);
            at = name.find_first_of(digits, name.find_first_not_of(digits, at));
        }
    }
    std::erase_if(all, [](const std::vector<int>& values) {
        const auto known = std::ranges::find_if(values, [](int value) { return value >= 0; });
        return std::ranges::none_of(values,
                                    [&](int value) { return value >= 0 && value != *known; });
    });
    return all;
}

} // namespace fastbranch
