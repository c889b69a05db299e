#include "branching/classes.h"

#include "scip/error.h"

#include <algorithm>
#include <array>
#include <ranges>

namespace fastbranch {
namespace {

std::string kindName(bool binary, bool costs, bool lockedDown, bool lockedUp) {
    constexpr std::array locks{"free", "locked up", "locked down", "locked both ways"};
    return std::string(binary ? "binary" : "integer")
        .append(costs ? ", with cost, " : ", no cost, ")
        .append(locks.at((lockedDown ? 2U : 0U) + (lockedUp ? 1U : 0U)));
}

std::string kindOf(SCIP_VAR* transformed) {
    return kindName(SCIPvarGetLbLocal(transformed) >= 0.0 && SCIPvarGetUbLocal(transformed) <= 1.0,
                    SCIPvarGetObj(transformed) != 0.0,
                    SCIPvarGetNLocksDownType(transformed, SCIP_LOCKTYPE_MODEL) > 0,
                    SCIPvarGetNLocksUpType(transformed, SCIP_LOCKTYPE_MODEL) > 0);
}

auto integerVariables(SCIP* scip) {
    return view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip)) |
           std::views::filter([](SCIP_VAR* variable) {
               return SCIPvarGetType(variable) != SCIP_VARTYPE_CONTINUOUS &&
                      SCIPvarGetTransVar(variable) != nullptr;
           });
}

int priorityOf(SCIP_VAR* original, const Priorities& priorities) {
    const std::string_view name = SCIPvarGetName(original);
    const auto ofKind = priorities.find(kindOf(SCIPvarGetTransVar(original)));
    int priority = ofKind != priorities.end() ? ofKind->second : 0;
    std::size_t longest = 0;
    for (const auto& [pattern, value] : priorities) {
        if (pattern.size() > longest && pattern.ends_with('*') &&
            name.starts_with(std::string_view(pattern).substr(0, pattern.size() - 1))) {
            longest = pattern.size();
            priority = value;
        }
    }
    return priority;
}

} // namespace

std::vector<std::string> allKinds() {
    constexpr unsigned count = 16;
    std::vector<std::string> kinds;
    kinds.reserve(count);
    for (unsigned bits = 0; bits < count; ++bits) {
        kinds.push_back(
            kindName((bits & 8U) == 0, (bits & 4U) == 0, (bits & 2U) != 0, (bits & 1U) != 0));
    }
    return kinds;
}

std::vector<std::pair<std::string, std::string>> kindsOfVariables(SCIP* scip) {
    std::vector<std::pair<std::string, std::string>> kinds;
    for (SCIP_VAR* variable : integerVariables(scip)) {
        kinds.emplace_back(SCIPvarGetName(variable), kindOf(SCIPvarGetTransVar(variable)));
    }
    return kinds;
}

void prioritise(SCIP* scip, const Priorities& priorities) {
    for (SCIP_VAR* variable : integerVariables(scip)) {
        check(SCIPchgVarBranchPriority(scip, SCIPvarGetTransVar(variable),
                                       priorityOf(variable, priorities)));
    }
}

void levelPriorities(SCIP* scip) {
    for (SCIP_VAR* variable : view(SCIPgetVars(scip), SCIPgetNVars(scip))) {
        check(SCIPchgVarBranchPriority(scip, variable, 0));
    }
}

} // namespace fastbranch
