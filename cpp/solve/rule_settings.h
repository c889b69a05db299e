// The values that a rule has written into one SCIP, for one solve. They replace only defaults, and
// go when the transformed problem does.
#pragma once

#include "scip/solver.h"

#include <set>
#include <string>
#include <vector>

namespace fastbranch {

class RuleSettings {
public:
    void write(SCIP* scip, const Parameters& parameters);

    // All that SCIP can change in its stage, or only the one that is named.
    void takeBack(SCIP* scip, const std::string& only = "");

    // SCIP cannot tell us when a parameter is set to the value that it has, so a caller that sees
    // the user's calls does. `keep` says what a written parameter is to be once it is taken back.
    void keep(const std::string& name, const ParameterValue& value);
    void spare(const std::string& name) { spared_.insert(name); }
    [[nodiscard]] const std::set<std::string>& spared() const { return spared_; }

    // The written parameters, as they would be without the rule.
    [[nodiscard]] Parameters covered() const;
    // Whether it is written, and fixed since the solve could not bear a change.
    [[nodiscard]] bool isLocked(const std::string& name) const;

private:
    struct Change {
        std::string name;
        ParameterValue users;
        ParameterValue ours;
    };
    void keepNewPresets(SCIP* scip);

    std::vector<Change> changes_;
    std::set<std::string> spared_;
    std::vector<const Parameters*> presets_; // that were in force once ours were written
};

} // namespace fastbranch
