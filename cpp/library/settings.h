// A rule's settings as SCIP's parameters. It mirrors _rules/settings.py.
#pragma once

#include "scip/solver.h"

#include <string>
#include <vector>

namespace fastbranch {

struct Setting {
    std::string key;   // a parameter's name, or a pattern with '*'
    std::string value; // as text, since only SCIP knows its type
    bool isString = false;
};
using Settings = std::vector<Setting>;

// Such as "lean".
Settings namedSettings(const std::string& name);

// By full names, each once. Throws if SCIP refuses a setting, or if it is not one of effort.
Parameters expand(const Settings& settings);

// In place of an earlier value, if there is one.
void assign(Parameters& parameters, const std::string& name, ParameterValue value);

} // namespace fastbranch
