#include "plan/facts.h"

#include "plan/choices.h"
#include "scip/own_plugins.h"

namespace fastbranch {

Facts factsOf(SCIP* scip, bool withShape) {
    const std::vector<OwnPlugin> own = ownPlugins(scip);
    Facts facts;
    facts.hazards = hazardsOf(scip, own);
    facts.shape = withShape ? std::optional(shapeOf(scip)) : std::nullopt;
    for (SCIP_PARAM* parameter : parametersOf(scip)) {
        if (SCIPparamIsDefault(parameter) == 0 || SCIPparamIsFixed(parameter) != 0) {
            facts.taken.emplace(SCIPparamGetName(parameter));
        }
    }
    facts.hasOwnEventHandler = hasOwnEventHandler(scip);
    facts.chosen = chosenGroups(scip);
    facts.hasChosenBranching = hasChosenBranching(scip);
    facts.hasPriorities = std::ranges::any_of(
        view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip)), [](SCIP_VAR* each) {
            return SCIPvarGetType(each) != SCIP_VARTYPE_CONTINUOUS &&
                   SCIPvarGetBranchPriority(each) != 0;
        });
    SCIP_PARAM* usual = SCIPgetParam(scip, "branching/relpscost/priority");
    for (const OwnPlugin& plugin : own) {
        facts.hasOwnHeuristic = facts.hasOwnHeuristic || plugin.section == "heuristics";
        if (plugin.section == "branching" &&
            SCIPparamGetInt(plugin.priority) >= (usual != nullptr ? SCIPparamGetInt(usual) : 0)) {
            facts.ownRules.push_back(
                {.described = plugin.described(), .priority = SCIPparamGetInt(plugin.priority)});
        }
    }
    return facts;
}

} // namespace fastbranch
