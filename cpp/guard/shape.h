// What a model looks like, whatever its size and however it was written down.
#pragma once

#include "guard/guard.h"
#include "scip/api.h"

namespace fastbranch {

// By kind, such as "continuous" or "integer unit covering". They sum to 1, unless there are none.
using Shares = std::map<std::string, double>;

struct Shape {
    Shares variables;
    Shares rows; // of the nonzeros, which size moves less than it does those of the rows
    long long nonzeros = 0;
};

// Of the original problem.
Shape shapeOf(SCIP* scip);

struct Difference {
    double share = 0.0; // of the variables or rows, that no change of size explains
    std::string reason; // ends the sentence "the model has ..."
};

Difference differenceOf(const Shape& shape, const Family& family);

} // namespace fastbranch
