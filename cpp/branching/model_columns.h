// What the model's own linear constraints, without cuts, say about each variable.
#pragma once

#include "scip/api.h"

#include <vector>

namespace fastbranch {

class ModelColumns {
public:
    // Once a run, after the root LP: presolving and restarts change rows and variables.
    void build(SCIP* scip);

    [[nodiscard]] bool isModelRow(SCIP_ROW* row) const;
    [[nodiscard]] double shareOfRows(SCIP_VAR* variable) const;
    [[nodiscard]] double efficiency(SCIP_VAR* variable) const;

private:
    struct Column {
        int length = 0;
        double scarceUse = 0.0;
    };

    void add(SCIP* scip, SCIP_ROW* row);
    [[nodiscard]] Column columnOf(SCIP_VAR* variable) const;

    std::vector<Column> columns_; // by SCIPvarGetIndex, which pricing does not change
    std::vector<bool> modelRows_; // by SCIProwGetIndex
    int rowCount_ = 0;
};

} // namespace fastbranch
