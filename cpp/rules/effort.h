// Which of SCIP's parameters a rule may hold.
#pragma once

#include "scip/solver.h"

#include <cstdint>
#include <string>

namespace fastbranch {

enum class ParameterClass : std::uint8_t {
    effort, // changes only how SCIP searches, or what it prints on the way
    other,  // a limit, a tolerance, a file, a mode, or part of the model's meaning
    unknown,
};

ParameterClass classify(const std::string& name);

// A parameter of effort may still have a value that is a matter of numerics.
bool isEffort(const std::string& name, const ParameterValue& value);

} // namespace fastbranch
