// The one parser of a rule's content, for Python and the C library alike.
#pragma once

#include "rules/field.h"
#include "rules/rule.h"

namespace fastbranch {

// Throws std::invalid_argument with the place and the cause. Leaves `content` as it is to be saved,
// with the oldest format that can hold it.
Rule parseRule(Field& content);

} // namespace fastbranch
