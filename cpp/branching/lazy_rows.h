// Keeps short rows out of SCIP's LP until they are violated.
//
// Their constraints are checked, enforced and propagated as ever, so the answer cannot change. The
// rows come back before each branching, whatever the settings say of separation.
#pragma once

#include "scip/api.h"

#include <vector>

namespace fastbranch {

class LazyRows {
public:
    // At each node. A run's first, whose LP is not built yet, loses the rows of so few terms.
    void withhold(SCIP* scip, int mostTerms);
    void endRun(SCIP* scip);

    // Adds those that the LP's solution violates. SCIP_DIDNOTRUN: there are none.
    SCIP_RESULT separate(SCIP* scip) const;
    [[nodiscard]] std::vector<SCIP_ROW*> absent(SCIP* scip) const;

private:
    std::vector<SCIP_ROW*> rows_;
    bool decided_ = false;      // in this run
    bool everWithheld_ = false; // constraints keep their marks through a restart
};

} // namespace fastbranch
