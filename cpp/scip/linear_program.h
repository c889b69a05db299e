// A mixed-integer linear program as arrays, into SCIP and out of it.
#pragma once

#include "scip/api.h"

#include <optional>
#include <string>
#include <vector>

namespace fastbranch {

struct LinearProgram {
    bool maximize = false;
    double offset = 0.0;

    std::vector<double> objective;
    std::vector<double> lower;
    std::vector<double> upper;
    std::vector<int> types;         // SCIP_VARTYPE
    std::vector<std::string> names; // empty: x0, x1, ...
    // SCIP breaks ties by the order in which variables were created. Empty: column order.
    std::vector<int> creationOrder;

    // Rows in compressed sparse form.
    std::vector<int> starts;
    std::vector<int> columns;
    std::vector<double> values;
    std::vector<double> lhs;
    std::vector<double> rhs;
    bool dynamicRows = true; // as SCIP's readers have it

    // Throws std::invalid_argument if the arrays do not fit together.
    void validate() const;
    void loadInto(SCIP* scip) const;

    // SCIP's original problem, or nothing if these arrays cannot say all that it says.
    static std::optional<LinearProgram> from(SCIP* scip);
};

} // namespace fastbranch
