// The plugins that a user has added to SCIP's.
#pragma once

#include "scip/api.h"

#include <string>
#include <vector>

namespace fastbranch {

struct OwnPlugin {
    std::string section; // of its parameters, such as "branching"
    std::string name;
    SCIP_PARAM* priority; // null for a constraint handler

    // Such as "branching rule 'pairs'".
    [[nodiscard]] std::string described() const;
};

// Without fastbranch's, and without event handlers, which have no parameters to tell them by.
std::vector<OwnPlugin> ownPlugins(SCIP* scip);

bool hasOwnEventHandler(SCIP* scip);

} // namespace fastbranch
