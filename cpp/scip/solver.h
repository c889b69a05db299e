// An owned SCIP object and its parameters.
#pragma once

#include "scip/api.h"

#include <array>
#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace fastbranch {

struct FreeScip {
    void operator()(SCIP* scip) const noexcept;
};
using OwnedScip = std::unique_ptr<SCIP, FreeScip>;

// A silent SCIP with the default plugins, which leaves signals alone.
OwnedScip createScip();

// One that is only ever read, by any thread: it says which parameters SCIP has by itself.
SCIP* plainScip();

inline std::span<SCIP_PARAM*> parametersOf(SCIP* scip) {
    return view(SCIPgetParams(scip), SCIPgetNParams(scip));
}

using ParameterValue = std::variant<long long, double, std::string>;
using Parameters = std::vector<std::pair<std::string, ParameterValue>>;

ParameterValue valueOf(SCIP_PARAM* parameter);
void setParameter(SCIP* scip, const char* name, const ParameterValue& value);

// Of a parameter that SCIP has.
inline long long wholeIn(SCIP* scip, const char* name) {
    return std::get<long long>(valueOf(SCIPgetParam(scip, name)));
}
inline double realIn(SCIP* scip, const char* name) {
    return SCIPparamGetReal(SCIPgetParam(scip, name));
}

// Of one of the classes that hold one linear row.
bool isLinear(SCIP_CONS* constraint);
inline constexpr std::array linearClasses{"linear", "knapsack", "setppc", "logicor", "varbound"};

// Throws with SCIP's message if it refuses one of them.
void checkParameters(const Parameters& parameters);

} // namespace fastbranch
