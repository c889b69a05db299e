// A model's original problem as plain Python values, with every digit.
//
// PySCIPOpt has no getters for nonlinear expressions or for the weights of special ordered sets.
#include "bindings/bindings.h"
#include "scip/hints.h"
#include "scip/own_plugins.h"

#include <algorithm>
#include <string_view>

namespace fastbranch {
namespace {

using namespace py::literals;

template <typename T> std::vector<T> copied(T* first, int count) {
    return first == nullptr ? std::vector<T>() : std::vector<T>(first, first + count);
}

// The negation of the variable at position j is -1 - j.
int positionOf(SCIP_VAR* variable) {
    const bool negated = SCIPvarIsNegated(variable) != 0;
    const int position = SCIPvarGetProbindex(negated ? SCIPvarGetNegationVar(variable) : variable);
    if (position < 0) {
        throw py::value_error("a constraint holds a variable that is not in the problem");
    }
    return negated ? -1 - position : position;
}

py::tuple nodeOf(SCIP_EXPR* node) {
    const std::string_view kind = SCIPexprhdlrGetName(SCIPexprGetHdlr(node));
    const int children = SCIPexprGetNChildren(node);
    std::vector<double> numbers;
    if (kind == "var") {
        numbers.push_back(positionOf(SCIPgetVarExprVar(node)));
    } else if (kind == "val") {
        numbers.push_back(SCIPgetValueExprValue(node));
    } else if (kind == "sum") {
        numbers = copied(SCIPgetCoefsExprSum(node), children);
        numbers.push_back(SCIPgetConstantExprSum(node));
    } else if (kind == "prod") {
        numbers.push_back(SCIPgetCoefExprProduct(node));
    } else if (kind == "pow" || kind == "signpower") {
        numbers.push_back(SCIPgetExponentExprPow(node));
    }
    return py::make_tuple(kind, children, numbers);
}

// Each node before its children, and the last child first.
py::list nodesOf(SCIP_EXPR* root) {
    py::list nodes;
    for (std::vector<SCIP_EXPR*> waiting{root}; !waiting.empty();) {
        SCIP_EXPR* node = waiting.back();
        waiting.pop_back();
        nodes.append(nodeOf(node));
        const auto children = view(SCIPexprGetChildren(node), SCIPexprGetNChildren(node));
        waiting.insert(waiting.end(), children.begin(), children.end());
    }
    return nodes;
}

py::dict constraintOf(SCIP* scip, SCIP_CONS* cons) {
    const std::string_view handler = SCIPconshdlrGetName(SCIPconsGetHdlr(cons));
    py::dict fields("name"_a = py::bytes(SCIPconsGetName(cons)), "handler"_a = handler);
    const auto addTerms = [&](auto count, auto variables, auto numbers) {
        py::list members;
        for (SCIP_VAR* variable : view(variables(scip, cons), count(scip, cons))) {
            members.append(positionOf(variable));
        }
        fields["members"] = members;
        fields["numbers"] = copied(numbers(scip, cons), count(scip, cons));
    };
    if (handler == "linear") {
        addTerms(SCIPgetNVarsLinear, SCIPgetVarsLinear, SCIPgetValsLinear);
        fields["sides"] = std::pair(SCIPgetLhsLinear(scip, cons), SCIPgetRhsLinear(scip, cons));
        fields["has_usual_flags"] = SCIPconsIsInitial(cons) && SCIPconsIsSeparated(cons) &&
                                    SCIPconsIsEnforced(cons) && SCIPconsIsChecked(cons) &&
                                    SCIPconsIsPropagated(cons);
    } else if (handler == "nonlinear") {
        fields["nodes"] = nodesOf(SCIPgetExprNonlinear(cons));
        fields["sides"] = std::pair(SCIPgetLhsNonlinear(cons), SCIPgetRhsNonlinear(cons));
    } else if (handler == "SOS1") {
        addTerms(SCIPgetNVarsSOS1, SCIPgetVarsSOS1, SCIPgetWeightsSOS1);
    } else if (handler == "SOS2") {
        addTerms(SCIPgetNVarsSOS2, SCIPgetVarsSOS2, SCIPgetWeightsSOS2);
    } else if (handler == "cardinality") {
        addTerms(SCIPgetNVarsCardinality, SCIPgetVarsCardinality, SCIPgetWeightsCardinality);
        fields["sides"] = std::pair(0, SCIPgetCardvalCardinality(scip, cons));
    } else if (handler == "bounddisjunction") {
        addTerms(SCIPgetNVarsBounddisjunction, SCIPgetVarsBounddisjunction,
                 SCIPgetBoundsBounddisjunction);
        const auto types = view(SCIPgetBoundtypesBounddisjunction(scip, cons),
                                SCIPgetNVarsBounddisjunction(scip, cons));
        fields["is_upper"] = std::vector<int>(types.begin(), types.end());
    }
    return fields;
}

py::dict originalOf(const py::capsule& capsule) {
    SCIP* scip = scipIn(capsule);
    if (SCIPgetStage(scip) == SCIP_STAGE_INIT) {
        throw py::value_error("it holds no problem");
    }
    const auto isHandler = [](const OwnPlugin& plugin) { return plugin.section == "constraints"; };
    if (std::ranges::any_of(ownPlugins(scip), isHandler) || SCIPgetNActivePricers(scip) > 0 ||
        SCIPgetNActiveBenders(scip) > 0) {
        throw py::value_error(
            "no file can hold its own constraint handler, pricer or Benders cuts");
    }
    if (SCIPisExact(scip) != 0) {
        throw py::value_error("it is in SCIP's exact mode");
    }
    py::list variables;
    for (SCIP_VAR* variable : view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip))) {
        variables.append(py::make_tuple(py::bytes(SCIPvarGetName(variable)),
                                        static_cast<int>(SCIPvarGetType(variable)),
                                        static_cast<int>(SCIPvarGetImplType(variable)),
                                        SCIPvarGetObj(variable), SCIPvarGetLbOriginal(variable),
                                        SCIPvarGetUbOriginal(variable), SCIPvarGetIndex(variable)));
    }
    py::list constraints;
    for (SCIP_CONS* cons : view(SCIPgetOrigConss(scip), SCIPgetNOrigConss(scip))) {
        constraints.append(constraintOf(scip, cons));
    }
    const Hints hints = Hints::from(scip);
    return py::dict("name"_a = lenientText(SCIPgetProbName(scip)),
                    "offset"_a = SCIPgetOrigObjoffset(scip), "variables"_a = variables,
                    "constraints"_a = constraints, "branching"_a = hints.branching,
                    "starts"_a = hints.starts, "partial_starts"_a = hints.partialStarts);
}

} // namespace

void bindOriginal(py::module_& module) { module.def("original_of", &originalOf); }

} // namespace fastbranch
