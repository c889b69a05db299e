// Which rows of the LP can still be violated within this node's bounds.
#pragma once

#include "scip/api.h"

#include <vector>

namespace fastbranch {

class OpenRows {
public:
    void startNode(SCIP* scip);

    // The unfixed variables of an LP row, or 0 if the row is redundant here.
    int freeVariables(SCIP_ROW* row);

private:
    std::vector<int> counts_; // by LP position, worked out on first use
};

} // namespace fastbranch
