#include "scip/hints.h"

#include "scip/error.h"

#include <stdexcept>

namespace fastbranch {
namespace {

constexpr double unknown = 1e98; // SCIP_UNKNOWN: what a partial solution leaves open

Hints::Values valuesOf(SCIP* scip, SCIP_SOL* solution, double leftOut) {
    Hints::Values values;
    for (SCIP_VAR* variable : view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip))) {
        if (const double value = SCIPgetSolVal(scip, solution, variable); value != leftOut) {
            values.emplace_back(SCIPvarGetProbindex(variable), value);
        }
    }
    return values;
}

void addStart(SCIP* scip, const Hints::Values& values, decltype(SCIPcreateOrigSol) create) {
    SCIP_SOL* solution = nullptr;
    check(create(scip, &solution, nullptr));
    for (const auto& [position, value] : values) {
        check(SCIPsetSolVal(scip, solution, variableAt(scip, position), value));
    }
    unsigned stored = 0;
    check(SCIPaddSolFree(scip, &solution, &stored));
}

} // namespace

SCIP_VAR* variableAt(SCIP* scip, int position) {
    if (position < 0 || position >= SCIPgetNOrigVars(scip)) {
        throw std::invalid_argument("a hint names a variable that the problem lacks");
    }
    return SCIPgetOrigVars(scip)[position];
}

Hints Hints::from(SCIP* scip) {
    Hints hints;
    for (SCIP_VAR* variable : view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip))) {
        const int priority = SCIPvarGetBranchPriority(variable);
        const double factor = SCIPvarGetBranchFactor(variable);
        const SCIP_BRANCHDIR direction = SCIPvarGetBranchDirection(variable);
        if (priority != 0 || factor != 1.0 || direction != SCIP_BRANCHDIR_AUTO) {
            hints.branching.emplace_back(SCIPvarGetProbindex(variable), priority, factor,
                                         direction);
        }
    }
    for (SCIP_SOL* solution : view(SCIPgetSols(scip), SCIPgetNSols(scip))) {
        if (SCIPsolGetRunnum(solution) == 0) { // not what an earlier solve has found
            hints.starts.push_back(valuesOf(scip, solution, 0.0));
        }
    }
    // SCIP's library does not export their number. The array is null until it holds one.
    if (SCIP_SOL* const* partial = SCIPgetPartialSols(scip)) {
        hints.partialStarts.push_back(valuesOf(scip, *partial, unknown));
    }
    return hints;
}

void Hints::loadInto(SCIP* scip) const {
    for (const auto& [position, priority, factor, direction] : branching) {
        SCIP_VAR* variable = variableAt(scip, position);
        check(SCIPchgVarBranchPriority(scip, variable, priority));
        check(SCIPchgVarBranchFactor(scip, variable, factor));
        check(SCIPchgVarBranchDirection(scip, variable, static_cast<SCIP_BRANCHDIR>(direction)));
    }
    for (const Values& values : starts) {
        addStart(scip, values, SCIPcreateOrigSol);
    }
    for (const Values& values : partialStarts) {
        addStart(scip, values, SCIPcreatePartialSol);
    }
}

} // namespace fastbranch
