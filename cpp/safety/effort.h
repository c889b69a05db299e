// Which of SCIP's parameters a rule may hold.
#pragma once

#include <cstdint>
#include <string>

namespace fastbranch {

enum class ParameterClass : std::uint8_t {
    effort, // changes only how SCIP searches, or what it prints on the way
    other,  // a limit, a tolerance, a file, a mode, or part of the model's meaning
    unknown,
};

ParameterClass classify(const std::string& name);

} // namespace fastbranch
