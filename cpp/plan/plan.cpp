#include "plan/plan.h"

#include <utility>

namespace fastbranch {
namespace {

constexpr const char* ourRank = "branching/fastbranch/priority";

std::string listed(const std::vector<std::string>& items) {
    constexpr std::size_t most = 6;
    std::string text;
    for (std::size_t i = 0; i < std::min(items.size(), most); ++i) {
        text.append(i == 0 ? "" : i + 1 == items.size() ? " and " : ", ").append(items[i]);
    }
    return items.size() > most ? text + " and " + std::to_string(items.size() - most) + " more"
                               : text;
}

// What was done, and for which reasons.
struct Findings {
    std::vector<std::string> reasons;
    std::vector<std::string> held;
    bool steppedBack = false;

    void blame(const std::string& reason) {
        if (std::ranges::find(reasons, reason) == reasons.end()) {
            reasons.push_back(reason);
        }
    }

    [[nodiscard]] std::string sentence() const {
        if (reasons.empty()) {
            return "";
        }
        std::string text = "the model has " + listed(reasons) + ", so ";
        if (steppedBack) {
            text.append("its own branching goes before the rule's");
            text.append(held.empty() ? "" : ", and ");
        }
        return held.empty() ? text
                            : text + "to keep the answer and the model's behaviour, SCIP's " +
                                  "default stays in place of the rule's " + listed(held);
    }
};

// If the model is of another kind than the guard's families, a sentence that says so.
std::optional<std::string> refusal(const Shape& shape, const Guard& guard) {
    std::optional<Difference> least;
    for (const Family& family : guard.families) {
        const Difference difference = differenceOf(shape, family);
        if (difference.share <= family.tolerance) {
            return std::nullopt;
        }
        if (!least || difference.share < least->share) {
            least = difference;
        }
    }
    if (!least) {
        return std::nullopt;
    }
    return "the model is unlike those that the rule is for (it has " + least->reason +
           "), so SCIP's defaults are in force; Rule.unguarded() gives a rule that applies anyway";
}

// Those that would change something, and on which the user has made no choice.
Parameters openParameters(const Facts& facts, const Rule& rule) {
    Parameters open = rule.parameters;
    std::erase_if(open, [&](const auto& entry) {
        const auto& [name, value] = entry;
        return facts.taken.contains(name) || matchesAny(facts.chosen, name) ||
               valueOf(SCIPgetParam(plainScip(), name.c_str())) == value;
    });
    return open;
}

void stopSteering(Plan& plan) {
    plan.weights = plan.priorities = plan.lazyRows = plan.kernel = false;
}

void holdBack(const Hazard& hazard, Plan& plan, Findings& findings) {
    const Restriction& restriction = hazard.restriction;
    const std::size_t before = findings.held.size();
    if (restriction.holdsBranching && plan.steers()) {
        stopSteering(plan);
        findings.held.insert(findings.held.begin(), "branching");
    }
    if (restriction.holdsKernel && std::exchange(plan.kernel, false)) {
        findings.held.insert(findings.held.begin(), "kernel");
    }
    if ((restriction.holds("lazy_rows") || restriction.holdsKernel) &&
        std::exchange(plan.lazyRows, false)) {
        findings.held.emplace_back("lazy rows");
    }
    std::erase_if(plan.parameters, [&](const auto& entry) {
        const bool isHeld = restriction.holds(entry.first);
        if (isHeld) {
            findings.held.push_back(entry.first);
        }
        return isHeld;
    });
    if (findings.held.size() > before) {
        findings.blame(hazard.what);
    }
}

// A rule of the user's that plain SCIP would ask before relpscost is asked before ours too.
void stepBehindOwnRules(const Facts& facts, Plan& plan, Findings& findings) {
    long long rank = branchingRank;
    for (const auto& [described, priority] : facts.ownRules) {
        if (priority <= rank) {
            rank = priority - 1;
            findings.blame("its own " + described);
            findings.steppedBack = true;
        }
    }
    if (findings.steppedBack) {
        plan.parameters.emplace_back(ourRank, rank);
    }
}

void noteUsersBranching(Plan& plan, const Rule& rule) {
    if (rule.branches || !rule.priorities.empty()) {
        plan.held.insert(plan.held.begin(), "branching");
    }
    if (rule.kernel) {
        plan.held.insert(plan.held.begin(), "kernel");
    }
    plan.reason.append(plan.reason.empty() ? "" : "; ")
        .append("the model's parameters choose one of SCIP's branching rules");
}

std::string folderOf(const std::string& parameter) {
    return parameter.substr(0, parameter.rfind('/') + 1);
}

void noteWhatIsSettled(const Facts& facts, Plan& plan) {
    plan.chosen = facts.chosen;
    plan.endsInPresolving = !facts.hasOwnEventHandler;
    plan.cutsSubMips = !facts.hasOwnHeuristic;
    for (const std::string& name : facts.taken) {
        plan.settled.insert(folderOf(name));
        plan.cutsSubMips = plan.cutsSubMips && !name.starts_with("heuristics/");
    }
    for (const auto& [name, value] : plan.parameters) {
        plan.settled.insert(folderOf(name));
    }
}

// A larger model gets more, in proportion.
double patienceFor(const Shape& shape, const Guard& guard) {
    const double growth = guard.nonzeros > 0 ? static_cast<double>(shape.nonzeros) /
                                                   static_cast<double>(guard.nonzeros)
                                             : 1.0;
    return static_cast<double>(guard.patience) * std::max(growth, 1.0);
}

} // namespace

const char* nameOf(GuardAction action) {
    switch (action) {
    case GuardAction::stoodAside: return "stood aside";
    case GuardAction::fellBack: return "fell back";
    case GuardAction::heldBack: return "held back";
    case GuardAction::notUsed: return "not used";
    default: return "";
    }
}

bool Plan::mayThrottle(const std::string& parameter) const {
    return SCIPgetParam(plainScip(), parameter.c_str()) != nullptr &&
           !settled.contains(folderOf(parameter)) && !matchesAny(chosen, parameter);
}

Plan planFor(const Facts& facts, const Rule& rule, Tenure tenure) {
    Plan plan;
    if (tenure == Tenure::none) {
        return plan;
    }
    if (rule.guard && facts.shape) {
        if (const std::optional<std::string> sentence = refusal(*facts.shape, *rule.guard)) {
            plan.action = GuardAction::stoodAside;
            plan.reason = plan.warning = *sentence;
            return plan;
        }
        plan.patience = patienceFor(*facts.shape, *rule.guard);
    }
    plan.weights = rule.branches;
    plan.priorities = !rule.priorities.empty();
    plan.lazyRows = rule.lazyRows > 0;
    plan.kernel = rule.kernel.has_value();
    plan.parameters = openParameters(facts, rule);
    const bool yields = tenure == Tenure::lent && plan.steers() && facts.hasChosenBranching;
    if (yields) {
        stopSteering(plan);
    }
    Findings findings;
    for (const Hazard& hazard : facts.hazards) {
        holdBack(hazard, plan, findings);
    }
    if (plan.weights && !facts.taken.contains(ourRank)) {
        stepBehindOwnRules(facts, plan, findings);
    }
    plan.priorities = plan.priorities && !facts.hasPriorities;
    plan.held = findings.held;
    plan.reason = plan.warning = findings.sentence();
    if (yields) {
        noteUsersBranching(plan, rule);
    }
    noteWhatIsSettled(facts, plan);
    plan.action =
        yields || !findings.reasons.empty() ? GuardAction::heldBack : GuardAction::applied;
    return plan;
}

} // namespace fastbranch
