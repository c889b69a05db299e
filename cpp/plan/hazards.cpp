#include "plan/hazards.h"

#include "scip/error.h"
#include "scip/hints.h"
#include "scip/solver.h"

#include <array>
#include <set>

namespace fastbranch {
namespace {

template <typename... Texts> constexpr auto list(Texts... texts) {
    return std::array<const char*, sizeof...(texts)>{texts...};
}

constexpr auto everything = list("*");
constexpr auto output = list("display/*", "table/*");

// With all of a rule held back the solve is plain SCIP's, and so is its answer.
constexpr Restriction wholeRule{.held = everything, .except = {}, .holdsBranching = true};

// These leave presolving, propagation and the LP's schedule alone, on which handlers rely.
constexpr auto searchOnly =
    list("heuristics/*", "separating/*", "cutselection/*", "constraints/*/sepafreq",
         "conflict/enable", "conflict/use*", "branching/relpscost/*", "branching/pscost/priority",
         "nodeselection/*", "branching/inference/priority", "presolving/maxrestarts",
         "misc/usesymmetry", "lp/pricing", "lp/presolving", "randomization/randomseedshift");
constexpr Restriction allButSearch{.held = everything, .except = searchOnly};

struct ConstraintClass {
    std::string_view handler;
    std::string_view words; // a user's
    Restriction restriction;
    // The handler goes wrong on a variable that presolving has replaced by a sum of others. SOS2
    // can take one branch for the whole problem, and a bound disjunction can be lost.
    bool needsOwnVariables = false;
};

// What is admitted here has passed tests/class_differential.py. Any other class holds all back.
// NOLINTBEGIN(modernize-use-designated-initializers): a table
constexpr auto constraintClasses = std::to_array<ConstraintClass>({
    {"indicator", "indicator", allButSearch},
    {"SOS1", "SOS1", allButSearch},
    {"SOS2", "SOS2", allButSearch, true},
    {"bounddisjunction", "semi-continuous", allButSearch, true},
    {"and", "logical", allButSearch},
    {"or", "logical", allButSearch},
    {"nonlinear", "quadratic or nonlinear", wholeRule},
});
// NOLINTEND(modernize-use-designated-initializers)

ConstraintClass classOf(SCIP_CONS* constraint) {
    const std::string_view name = SCIPconshdlrGetName(SCIPconsGetHdlr(constraint));
    const auto* found = std::ranges::find(constraintClasses, name, &ConstraintClass::handler);
    return found != constraintClasses.end()
               ? *found
               : ConstraintClass{.handler = name, .words = name, .restriction = wholeRule};
}

constexpr auto forPartialStarts = list("heuristics/completesol/*");

// What would silence or outrank a plugin of the user's.
constexpr auto branchingRanks = list("branching/*/priority", "lp/solve*");
constexpr auto nodeRanks = list("nodeselection/*priority");
constexpr auto cutRanks = list("cutselection/*/priority");
constexpr auto cutLimits = list("separating/max*", "lp/solve*");
constexpr auto presolvingLimits = list("presolving/maxrounds");
constexpr auto propagationLimits = list("propagating/maxrounds*");

// A handler or pricer may rely on any reduction being off, and on any of its callbacks being run.
constexpr auto besideOwnConstraints =
    list("heuristics/*", "branching/relpscost/*", "nodeselection/*", "lp/pricing");
constexpr Restriction ownConstraints{
    .held = everything, .except = besideOwnConstraints, .holdsKernel = true};

constexpr Restriction only(Patterns held) { return {.held = held, .except = {}}; }

void addClasses(SCIP* scip, const std::vector<OwnPlugin>& own, std::vector<Hazard>& hazards) {
    std::set<SCIP_CONSHDLR*> seen;
    for (SCIP_CONS* constraint : view(SCIPgetOrigConss(scip), SCIPgetNOrigConss(scip))) {
        if (!seen.insert(SCIPconsGetHdlr(constraint)).second) {
            continue;
        }
        const std::string name = SCIPconshdlrGetName(SCIPconsGetHdlr(constraint));
        const bool isOwn = std::ranges::any_of(own, [&](const OwnPlugin& plugin) {
            return plugin.section == "constraints" && plugin.name == name;
        });
        if (!isOwn && !isLinear(constraint)) {
            const ConstraintClass found = classOf(constraint);
            const std::string words(found.words);
            hazards.push_back({.what = words + " constraints",
                               .restriction = found.restriction,
                               .constraintClass = words});
        }
    }
}

Restriction beside(const OwnPlugin& plugin) {
    const std::string& section = plugin.section;
    if (section == "constraints" || section == "pricers" || section == "relaxing") {
        return ownConstraints;
    }
    const std::array<std::pair<const char*, Patterns>, 6> needs{
        {{"branching", branchingRanks},
         {"nodeselection", nodeRanks},
         {"cutselection", cutRanks},
         {"separating", cutLimits},
         {"presolving", presolvingLimits},
         {"propagating", propagationLimits}}};
    const auto found =
        std::ranges::find_if(needs, [&](const auto& need) { return section == need.first; });
    Restriction restriction = only(found != needs.end() ? found->second : Patterns());
    // It would not be called in the kernel's nodes.
    restriction.holdsKernel = found != needs.end() && section != "presolving";
    return restriction;
}

bool isOn(SCIP* scip, const char* name) {
    SCIP_PARAM* parameter = SCIPgetParam(scip, name);
    return parameter != nullptr && SCIPparamGetBool(parameter) != 0;
}

} // namespace

bool Restriction::holds(const std::string& parameter) const {
    return matchesAny(held, parameter) && !matchesAny(except, parameter) &&
           !matchesAny(output, parameter);
}

std::vector<Hazard> hazardsOf(SCIP* scip, const std::vector<OwnPlugin>& own) {
    std::vector<Hazard> hazards;
    const auto addIf = [&](bool found, const std::string& what, const Restriction& restriction) {
        if (found) {
            hazards.push_back({.what = what, .restriction = restriction, .constraintClass = {}});
        }
    };
    addClasses(scip, own, hazards);
    for (const OwnPlugin& plugin : own) {
        addIf(true, "its own " + plugin.described(), beside(plugin));
    }
    addIf(hasPartialStart(scip), "a partial start solution", only(forPartialStarts));
    addIf(SCIPgetNActiveBenders(scip) > 0, "a Benders decomposition", wholeRule);
    addIf(isOn(scip, "constraints/countsols/active"), "its solutions counted", wholeRule);
    addIf(isOn(scip, "reoptimization/enable"), "reoptimisation on", wholeRule);
    addIf(isOn(scip, "exact/enable"), "exact solving on", wholeRule);
    return hazards;
}

void shieldVariables(SCIP* scip) {
    std::vector<SCIP_VAR*> members;
    for (SCIP_CONS* constraint : view(SCIPgetConss(scip), SCIPgetNConss(scip))) {
        if (!classOf(constraint).needsOwnVariables) {
            continue;
        }
        int count = 0;
        unsigned known = 0;
        check(SCIPgetConsNVars(scip, constraint, &count, &known));
        members.resize(count);
        check(SCIPgetConsVars(scip, constraint, members.data(), count, &known));
        for (SCIP_VAR* member : members) {
            check(SCIPmarkDoNotMultaggrVar(scip, member));
        }
    }
}

void dropDecidedSets(SCIP* scip) {
    SCIP_CONSHDLR* handler = SCIPfindConshdlr(scip, "SOS1");
    if (handler == nullptr) {
        return;
    }
    const auto mayBeNonzero = [](SCIP_VAR* member) {
        return SCIPvarGetLbLocal(member) != 0.0 || SCIPvarGetUbLocal(member) != 0.0;
    };
    const auto active = view(SCIPconshdlrGetConss(handler), SCIPconshdlrGetNActiveConss(handler));
    for (SCIP_CONS* set : std::vector(active.begin(), active.end())) { // deleting reorders them
        const auto members = view(SCIPgetVarsSOS1(scip, set), SCIPgetNVarsSOS1(scip, set));
        if (std::ranges::count_if(members, mayBeNonzero) <= 1) {
            check(SCIPdelCons(scip, set));
        }
    }
}

} // namespace fastbranch
