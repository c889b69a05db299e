#include "schedule/snapshot.h"

#include "branching/features.h"
#include "kernel/score.h"
#include "scip/error.h"
#include "scip/solver.h"

#include <utility>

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
                          .lower = boundOf(scip, SCIPvarGetLbGlobal(variable)),
                          .upper = boundOf(scip, SCIPvarGetUbGlobal(variable)),
                          .integer = SCIPvarGetType(variable) != SCIP_VARTYPE_CONTINUOUS,
                          .priority = SCIPvarGetBranchPriority(variable),
                          .dualTolerance = SCIPdualfeastol(scip)};
    if (column.integer) {
        column.lower = std::round(column.lower);
        column.upper = std::round(column.upper);
    }
    column.upper = std::max(column.lower, column.upper);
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

void addRow(SCIP* scip, SCIP_ROW* row, bool cut, bool isSolved, kernel::Lp& lp) {
    const Place place = isSolved ? placeOf(SCIProwGetBasisStatus(row)) : Place::basic;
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
                       .dual = isSolved ? SCIProwGetDualsol(row) : 0.0,
                       .cut = cut});
}

// False if it is not linear.
bool addConstraint(SCIP* scip, SCIP_CONS* constraint, kernel::Lp& lp) {
    if (!isLinear(constraint) || SCIPconsIsModifiable(constraint) != 0) {
        return false;
    }
    int count = 0;
    unsigned known = 0;
    check(SCIPgetConsNVars(scip, constraint, &count, &known));
    thread_local std::vector<SCIP_VAR*> variables;
    thread_local std::vector<double> values;
    const auto room = static_cast<int>(std::max<std::size_t>(count, lp.columns.size())) + 1;
    variables.resize(room);
    values.resize(room);
    check(SCIPgetConsVars(scip, constraint, variables.data(), room, &known));
    check(SCIPgetConsVals(scip, constraint, values.data(), room, &known));
    double constant = 0.0;
    int needed = 0;
    check(SCIPgetProbvarLinearSum(scip, variables.data(), values.data(), &count, room, &constant,
                                  &needed));
    for (int k = 0; k < count; ++k) {
        lp.matrix.add({.index = SCIPvarGetProbindex(variables[k]), .value = values[k]});
    }
    lp.matrix.endList();
    lp.rows.push_back({.lower = boundOf(scip, SCIPconsGetLhs(scip, constraint, &known)) - constant,
                       .upper = boundOf(scip, SCIPconsGetRhs(scip, constraint, &known)) - constant,
                       .tolerance = SCIPfeastol(scip)});
    return true;
}

Snapshot withColumns(SCIP* scip) {
    Snapshot snapshot;
    for (SCIP_VAR* variable : view(SCIPgetVars(scip), SCIPgetNVars(scip))) {
        snapshot.variables.push_back(variable);
        snapshot.lp.columns.push_back(columnOf(scip, variable));
    }
    snapshot.lp.wholeObjective = SCIPisObjIntegral(scip) != 0;
    snapshot.lp.epsilon = SCIPepsilon(scip);
    return snapshot;
}

bool isFrozen(const Feature& feature, const std::map<std::string, double>& weights) {
    const auto own = kernel::ownFeatures();
    return weights.contains(std::string(feature.name)) &&
           std::ranges::find(own, feature.name, &kernel::Feature::name) == own.end();
}

} // namespace

Snapshot snapshotOfLp(SCIP* scip, std::span<SCIP_ROW* const> absent) {
    Snapshot snapshot = withColumns(scip);
    for (std::size_t j = 0; j < snapshot.variables.size(); ++j) {
        SCIP_VAR* variable = snapshot.variables[j];
        SCIP_COL* column = SCIPvarIsInLP(variable) != 0 ? SCIPvarGetCol(variable) : nullptr;
        snapshot.solution.values.push_back(SCIPgetSolVal(scip, nullptr, variable));
        snapshot.solution.reducedCosts.push_back(column != nullptr ? SCIPgetColRedcost(scip, column)
                                                                   : 0.0);
        if (column != nullptr) {
            snapshot.lp.columns[j].place = placeOf(SCIPcolGetBasisStatus(column));
        }
    }
    for (SCIP_ROW* row : view(SCIPgetLPRows(scip), SCIPgetNLPRows(scip))) {
        addRow(scip, row, isCut(scip, row), true, snapshot.lp);
    }
    for (SCIP_ROW* row : absent) {
        addRow(scip, row, false, false, snapshot.lp);
    }
    snapshot.lp.hasDuals = true;
    snapshot.solution.objective = SCIPgetLPObjval(scip);
    return snapshot;
}

std::unique_ptr<Snapshot> snapshotOfUnsolvedLp(SCIP* scip) {
    Snapshot snapshot = withColumns(scip);
    for (SCIP_ROW* row : view(SCIPgetLPRows(scip), SCIPgetNLPRows(scip))) {
        addRow(scip, row, false, false, snapshot.lp);
    }
    const bool isWhole = snapshot.lp.matrix.lists() == SCIPgetNLPRows(scip) &&
                         std::ranges::all_of(snapshot.variables, SCIPvarIsInLP);
    return isWhole ? std::make_unique<Snapshot>(std::move(snapshot)) : nullptr;
}

std::unique_ptr<Snapshot> snapshotOfConstraints(SCIP* scip) {
    Snapshot snapshot = withColumns(scip);
    // As presolving moves the offset, SCIP takes the cutoff to the user's scale and back.
    const double offset =
        std::abs(SCIPgetOrigObjoffset(scip)) + std::abs(SCIPretransformObj(scip, 0.0));
    const double blur = kernel::ulp * offset / SCIPgetTransObjscale(scip);
    bool hasWholeCosts = true; // SCIP looks for that only once presolving is over
    for (std::size_t j = 0; j < snapshot.variables.size(); ++j) {
        const kernel::Column& column = snapshot.lp.columns[j];
        if (column.cost == 0.0) {
            continue;
        }
        if (!kernel::isFinite(column.cost > 0.0 ? column.lower : column.upper) ||
            blur > 1e-7 * std::abs(column.cost)) {
            return nullptr;
        }
        hasWholeCosts = hasWholeCosts && column.cost == std::round(column.cost) &&
                        (column.integer || SCIPvarIsImpliedIntegral(snapshot.variables[j]) != 0);
    }
    snapshot.lp.wholeObjective = hasWholeCosts;
    for (SCIP_CONS* constraint : view(SCIPgetConss(scip), SCIPgetNConss(scip))) {
        if (SCIPconsIsChecked(constraint) != 0 && !addConstraint(scip, constraint, snapshot.lp)) {
            return nullptr;
        }
    }
    return std::make_unique<Snapshot>(std::move(snapshot));
}

void narrow(Snapshot& snapshot) {
    for (std::size_t j = 0; j < snapshot.variables.size(); ++j) {
        if (kernel::Column& column = snapshot.lp.columns[j]; column.integer) {
            column.lower =
                std::max(column.lower, std::round(SCIPvarGetLbGlobal(snapshot.variables[j])));
            column.upper =
                std::min(column.upper, std::round(SCIPvarGetUbGlobal(snapshot.variables[j])));
            column.upper = std::max(column.lower, column.upper);
        }
    }
}

void freezeFeatures(SCIP* scip, std::span<SCIP_VAR* const> variables,
                    const std::map<std::string, double>& weights, kernel::FrozenFeatures& frozen) {
    const bool hasLp = SCIPgetStage(scip) == SCIP_STAGE_SOLVING && SCIPgetDepth(scip) == 0 &&
                       SCIPgetLPSolstat(scip) == SCIP_LPSOLSTAT_OPTIMAL;
    FeatureContext context;
    context.scip = scip;
    bool isPrepared = false;
    for (const Feature& feature : allFeatures()) {
        const bool needsLp = feature.needs != needs::nothing;
        if (!isFrozen(feature, weights) || (needsLp && !hasLp)) {
            continue;
        }
        if (needsLp && !std::exchange(isPrepared, true)) {
            context.columns.build(scip);
            context.openRows.startNode(scip);
        }
        std::vector<double>& values = frozen[std::string(feature.name)];
        values.clear();
        for (SCIP_VAR* variable : variables) {
            Candidate candidate;
            candidate.variable = variable;
            const bool known = SCIPvarGetType(variable) != SCIP_VARTYPE_CONTINUOUS &&
                               (!needsLp || SCIPvarIsInLP(variable) != 0);
            values.push_back(known ? feature.value(context, candidate) : 0.0);
        }
    }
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

kernel::Root keptRoot(SCIP* scip, Snapshot snapshot) {
    std::map<std::string, double> all;
    for (const Feature& feature : allFeatures()) {
        all.emplace(feature.name, 1.0);
    }
    kernel::Root root{.lp = std::move(snapshot.lp),
                      .frozen = {},
                      .best = bestValues(scip, snapshot.variables),
                      .cutoff = cutoffIn(scip)};
    freezeFeatures(scip, snapshot.variables, all, root.frozen);
    return root;
}

} // namespace fastbranch
