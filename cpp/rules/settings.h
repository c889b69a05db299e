// Settings: values for SCIP's parameters, by name or by a pattern in which '*' stands for one part.
#pragma once

#include "rules/field.h"
#include "scip/solver.h"

namespace fastbranch {

// An object of the settings that go by a name, such as "lean".
Field namedSettings();

// The full names, among plain SCIP's: a pattern must not reach the user's own plugins.
std::vector<std::string> matching(const std::string& key);

// Gives each value its parameter's type, and checks its range. The result has each full name once;
// a full name wins over a pattern.
Parameters parametersIn(Field& settings);

// In place of an earlier value, if there is one.
void assign(Parameters& parameters, const std::string& name, ParameterValue value);

} // namespace fastbranch
