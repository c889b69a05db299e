// Reads a rule's JSON file.
#pragma once

#include "rules/rule.h"

#include <string>

namespace fastbranch {

// From a file or a run folder. An error names the file and the field.
Rule readRuleFile(std::string path);

} // namespace fastbranch
