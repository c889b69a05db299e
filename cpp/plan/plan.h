// The one decision of what applies of a rule: a pure function of the model's facts and the rule.
// Every solve asks it as it starts, and so does training.
#pragma once

#include "plan/facts.h"
#include "rules/rule.h"

namespace fastbranch {

inline constexpr int branchingRank = 1'000'000; // above all of SCIP's rules

enum class GuardAction : std::uint8_t { applied, heldBack, stoodAside, fellBack, notUsed };

// "", "held back", "stood aside", "fell back" or "not used".
const char* nameOf(GuardAction action);

// A lent rule also makes way for the user's choice among SCIP's branching rules.
enum class Tenure : std::uint8_t { none, lent, attached };

struct Plan {
    GuardAction action = GuardAction::notUsed;

    // What applies.
    bool weights = false;
    bool priorities = false;
    bool lazyRows = false;
    bool kernel = false;
    Parameters parameters;

    // What does not, and why.
    std::vector<std::string> held; // "kernel", "branching", "lazy rows" and names of parameters
    std::string warning;
    std::string reason; // the warning, and what needs none

    std::set<std::string> settled;   // folders of parameters, such as "heuristics/rens/"
    std::vector<const char*> chosen; // as in the facts
    bool cutsSubMips = false;
    bool endsInPresolving = false; // not if an event handler would then miss the final bound
    double patience = 0.0;         // the work before the solve is doubted; 0: it never is

    [[nodiscard]] bool steers() const { return weights || priorities || lazyRows || kernel; }
    [[nodiscard]] bool isInForce() const { return steers() || !parameters.empty(); }
    // Whether the schedule may let the plugin of this parameter rest: it is SCIP's, and neither the
    // user nor the rule has set it.
    [[nodiscard]] bool mayThrottle(const std::string& parameter) const;
};

Plan planFor(const Facts& facts, const Rule& rule, Tenure tenure);

} // namespace fastbranch
