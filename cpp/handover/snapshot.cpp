#include "handover/snapshot.h"

#include "branching/plugin.h"

namespace fastbranch {
namespace {

using kernel::Place;

double boundOf(SCIP* scip, double value) {
    return std::abs(value) < std::min(SCIPinfinity(scip), 1e20)
               ? value
               : std::copysign(kernel::unbounded, value);
}

Place placeOf(SCIP_BASESTAT status) {
    return status == SCIP_BASESTAT_BASIC   ? Place::basic
           : status == SCIP_BASESTAT_UPPER ? Place::upper
                                           : Place::lower;
}

kernel::Column columnOf(SCIP* scip, SCIP_VAR* variable) {
    kernel::Column column{.cost = SCIPvarGetObj(variable),
                          .lower = boundOf(scip, SCIPvarGetLbLocal(variable)),
                          .upper = boundOf(scip, SCIPvarGetUbLocal(variable)),
                          .integer = SCIPvarGetType(variable) != SCIP_VARTYPE_CONTINUOUS,
                          .priority = SCIPvarGetBranchPriority(variable),
                          .dualTolerance = SCIPdualfeastol(scip)};
    if (column.integer) {
        column.lower = std::round(column.lower);
        column.upper = std::round(column.upper);
    }
    column.upper = std::max(column.lower, column.upper);
    if (SCIPvarIsInLP(variable) != 0) {
        column.place = placeOf(SCIPcolGetBasisStatus(SCIPvarGetCol(variable)));
    }
    return column;
}

// Handlers make cuts in their constraints' names too, and a restart makes constraints of cuts.
bool isCut(SCIP* scip, SCIP_ROW* row) {
    SCIP_CONS* origin = SCIProwGetOriginCons(row);
    if (origin == nullptr || SCIPconsIsChecked(origin) == 0) {
        return true;
    }
    SCIP_ROW* own = SCIPconsGetRow(scip, origin);
    return own != nullptr && own != row;
}

void addRow(SCIP* scip, SCIP_ROW* row, bool cut, kernel::Lp& lp) {
    const Place place = placeOf(SCIProwGetBasisStatus(row));
    if (SCIProwIsModifiable(row) != 0 ||
        (cut && place == Place::basic && SCIProwIsRemovable(row) != 0)) {
        return;
    }
    const auto columns = view(SCIProwGetCols(row), SCIProwGetNNonz(row));
    const auto indexOf = [](SCIP_COL* column) {
        return SCIPvarGetProbindex(SCIPcolGetVar(column));
    };
    if (std::ranges::any_of(columns, [&](SCIP_COL* column) { return indexOf(column) < 0; })) {
        return;
    }
    const double* values = SCIProwGetVals(row);
    for (SCIP_COL* column : columns) {
        lp.matrix.add({.index = indexOf(column), .value = *values++});
    }
    lp.matrix.endList();
    const double constant = SCIProwGetConstant(row);
    lp.rows.push_back({.lower = boundOf(scip, SCIProwGetLhs(row)) - constant,
                       .upper = boundOf(scip, SCIProwGetRhs(row)) - constant,
                       .place = place,
                       .tolerance = SCIPfeastol(scip),
                       .cut = cut});
}

} // namespace

Snapshot takeSnapshot(SCIP* scip) {
    const auto variables = view(SCIPgetVars(scip), SCIPgetNVars(scip));
    Snapshot snapshot{.lp = {}, .variables = {variables.begin(), variables.end()}};
    for (SCIP_VAR* variable : variables) {
        snapshot.lp.columns.push_back(columnOf(scip, variable));
    }
    for (SCIP_ROW* row : view(SCIPgetLPRows(scip), SCIPgetNLPRows(scip))) {
        addRow(scip, row, isCut(scip, row), snapshot.lp);
    }
    for (SCIP_ROW* row : attachedBrancher(scip)->lazyRows().absent(scip)) {
        addRow(scip, row, false, snapshot.lp);
    }
    snapshot.lp.wholeObjective = SCIPisObjIntegral(scip) != 0;
    snapshot.lp.epsilon = SCIPepsilon(scip);
    return snapshot;
}

kernel::FrozenFeatures freezeFeatures(SCIP* scip, std::span<SCIP_VAR* const> variables,
                                      const std::map<std::string, double>& weights) {
    kernel::FrozenFeatures frozen;
    FeatureContext context;
    context.scip = scip;
    for (const Feature& feature : allFeatures()) {
        const std::string name(feature.name);
        const auto own = kernel::ownFeatures();
        if (!weights.contains(name) ||
            std::ranges::find(own, name, &kernel::Feature::name) != own.end()) {
            continue;
        }
        if (frozen.empty()) {
            context.columns.build(scip);
            context.openRows.startNode(scip);
        }
        for (SCIP_VAR* variable : variables) {
            Candidate candidate;
            candidate.variable = variable;
            const bool known =
                SCIPvarIsInLP(variable) != 0 && SCIPvarGetType(variable) != SCIP_VARTYPE_CONTINUOUS;
            frozen[name].push_back(known ? feature.value(context, candidate) : 0.0);
        }
    }
    return frozen;
}

std::vector<double> bestValues(SCIP* scip, std::span<SCIP_VAR* const> variables) {
    std::vector<double> values;
    if (SCIP_SOL* best = SCIPgetBestSol(scip)) {
        for (SCIP_VAR* variable : variables) {
            values.push_back(SCIPgetSolVal(scip, best, variable));
        }
    }
    return values;
}

double cutoffIn(SCIP* scip) { return boundOf(scip, SCIPgetCutoffbound(scip)); }

kernel::Root keptRoot(SCIP* scip) {
    std::map<std::string, double> all;
    for (const Feature& feature : allFeatures()) {
        all.emplace(feature.name, 1.0);
    }
    auto [lp, variables] = takeSnapshot(scip);
    return {.lp = std::move(lp),
            .frozen = freezeFeatures(scip, variables, all),
            .best = bestValues(scip, variables),
            .cutoff = cutoffIn(scip)};
}

Dimensions dimensionsOf(SCIP* scip) {
    Dimensions found;
    for (SCIP_VAR* variable : view(SCIPgetVars(scip), SCIPgetNVars(scip))) {
        found.freeColumns += SCIPvarGetLbLocal(variable) < SCIPvarGetUbLocal(variable) ? 1 : 0;
    }
    for (SCIP_ROW* row : view(SCIPgetLPRows(scip), SCIPgetNLPRows(scip))) {
        const bool dense =
            kernel::isDense(SCIProwGetNNonz(row), SCIPgetNVars(scip)) && !isCut(scip, row);
        found.rows += dense || SCIProwGetBasisStatus(row) != SCIP_BASESTAT_BASIC ? 1 : 0;
        found.nonzeros += SCIProwGetNNonz(row);
    }
    found.freeColumns =
        std::max(found.freeColumns, std::min<double>(found.rows, SCIPgetNVars(scip)));
    return found;
}

} // namespace fastbranch
