#include "branching/lazy_rows.h"

#include "scip/error.h"
#include "scip/solver.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fastbranch {
namespace {

constexpr double leastViolation = 1e-4; // as a distance; a smaller one is left to the constraint
constexpr double largestBound = 1e9;
constexpr double largestMiss = 1e-2; // of a variable, that a withheld row's tolerance may hide

// Null if it has to stay. An equation is always tight, and without a row that holds an unbounded
// variable the LP might be unbounded.
SCIP_ROW* lazyRowOf(SCIP* scip, SCIP_CONS* constraint, int mostTerms) {
    int terms = 0;
    unsigned known = 0;
    check(SCIPgetConsNVars(scip, constraint, &terms, &known));
    const double lower = SCIPconsGetLhs(scip, constraint, &known);
    const double upper = SCIPconsGetRhs(scip, constraint, &known);
    if (terms < 2 || terms > mostTerms || upper - lower < leastViolation) {
        return nullptr;
    }
    std::vector<SCIP_VAR*> variables(terms);
    std::vector<double> values(terms);
    check(SCIPgetConsVars(scip, constraint, variables.data(), terms, &known));
    check(SCIPgetConsVals(scip, constraint, values.data(), terms, &known));
    if (std::ranges::any_of(variables, [](SCIP_VAR* variable) {
            return std::max(-SCIPvarGetLbLocal(variable), SCIPvarGetUbLocal(variable)) >
                   largestBound;
        })) {
        return nullptr;
    }
    // A constraint's tolerance grows with its sides, and the LP's does not.
    const auto size = [scip](double side) {
        return std::abs(side) < SCIPinfinity(scip) ? std::abs(side) : 0.0;
    };
    const double tolerance = SCIPfeastol(scip) * std::max(size(lower), size(upper));
    if (std::ranges::any_of(
            values, [&](double value) { return tolerance > largestMiss * std::abs(value); })) {
        return nullptr;
    }
    SCIP_ROW* row = nullptr;
    check(SCIPcreateEmptyRowCons(scip, &row, constraint, SCIPconsGetName(constraint), lower, upper,
                                 0, 0, 0));
    check(SCIPaddVarsToRow(scip, row, terms, variables.data(), values.data()));
    return row;
}

} // namespace

void LazyRows::withhold(SCIP* scip, int mostTerms) {
    if (std::exchange(decided_, true)) {
        return;
    }
    for (const char* name : linearClasses) {
        SCIP_CONSHDLR* handler = SCIPfindConshdlr(scip, name);
        if (handler == nullptr) {
            continue;
        }
        for (SCIP_CONS* constraint :
             view(SCIPconshdlrGetConss(handler), SCIPconshdlrGetNActiveConss(handler))) {
            if (SCIPconsIsChecked(constraint) == 0 || SCIPconsIsEnforced(constraint) == 0 ||
                SCIPconsIsModifiable(constraint) != 0) {
                continue;
            }
            SCIP_ROW* row = lazyRowOf(scip, constraint, mostTerms);
            if (row != nullptr) {
                rows_.push_back(row);
            }
            if (row != nullptr || everWithheld_) {
                check(SCIPsetConsInitial(scip, constraint, row == nullptr ? 1 : 0));
            }
        }
    }
    // Presolving after a restart passes the mark on to what it builds from withheld rows.
    for (SCIP_CONS* constraint :
         view(SCIPgetConss(scip), everWithheld_ ? SCIPgetNConss(scip) : 0)) {
        if (!isLinear(constraint) && SCIPconsIsChecked(constraint) != 0 &&
            SCIPconsIsEnforced(constraint) != 0) {
            check(SCIPsetConsInitial(scip, constraint, 1));
        }
    }
    everWithheld_ = everWithheld_ || !rows_.empty();
}

void LazyRows::endRun(SCIP* scip) {
    decided_ = false;
    for (SCIP_ROW* row : std::exchange(rows_, {})) {
        check(SCIPreleaseRow(scip, &row));
    }
}

SCIP_RESULT LazyRows::separate(SCIP* scip) const {
    SCIP_RESULT result = SCIP_DIDNOTRUN;
    for (SCIP_ROW* row : rows_) {
        if (SCIProwGetLPPos(row) < 0 && SCIPgetCutEfficacy(scip, nullptr, row) > leastViolation) {
            unsigned infeasible = 0;
            check(SCIPaddRow(scip, row, 1, &infeasible));
            if (infeasible != 0) {
                return SCIP_CUTOFF;
            }
            result = SCIP_SEPARATED;
        }
    }
    return result;
}

// But for those whose constraints have put a row of their own into the LP.
std::vector<SCIP_ROW*> LazyRows::absent(SCIP* scip) const {
    std::vector<SCIP_ROW*> rows = rows_;
    std::erase_if(rows, [&](SCIP_ROW* row) {
        SCIP_ROW* own = SCIPconsGetRow(scip, SCIProwGetOriginCons(row));
        return SCIProwGetLPPos(row) >= 0 || (own != nullptr && SCIProwGetLPPos(own) >= 0);
    });
    return rows;
}

} // namespace fastbranch
