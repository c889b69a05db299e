// Reads and validates a rule file. It mirrors _rules/rule.py; tests/test_library.py compares them.
#pragma once

#include "branching/rule.h"
#include "scip/solver.h"

#include <string>

namespace fastbranch {

struct RuleFile {
    Rule rule;
    Parameters parameters;
};

// From a file or a run folder. An error names the file and the field.
RuleFile readRuleFile(std::string path);

} // namespace fastbranch
