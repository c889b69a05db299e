// A rule's settings in one SCIP: what they replaced, and putting that back.
#pragma once

#include "scip/solver.h"

#include <functional>
#include <string>
#include <vector>

namespace fastbranch {

class RuleSettings {
public:
    using Chosen = std::function<bool(const std::string&)>;

    // Skips what this SCIP lacks or the user has fixed; with `keepUsers`, also what they changed.
    void apply(SCIP* scip, const Parameters& parameters, bool keepUsers);

    // Gives the chosen parameters their former values for good, and returns their names. Leaves
    // those that the user has changed since, and those that SCIP will not change in this stage.
    std::vector<std::string> putBack(SCIP* scip, const Chosen& chosen);
    std::vector<std::string> putBackAll(SCIP* scip);

    // Puts them back until `resume`, which leaves those that the user has changed meanwhile.
    void suspend(SCIP* scip, const Chosen& chosen);
    void resume(SCIP* scip);
    void forgetSuspended() { suspended_.clear(); }

    [[nodiscard]] bool changed(const std::string& name) const;
    [[nodiscard]] bool changedAny(const Chosen& chosen) const;

private:
    struct Change {
        std::string name;
        ParameterValue before;
        ParameterValue after;
    };
    std::vector<Change> changes_;
    std::vector<Change> suspended_;
};

} // namespace fastbranch
