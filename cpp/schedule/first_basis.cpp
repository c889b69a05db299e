#include "schedule/first_basis.h"

#include "scip/error.h"
#include "scip/solver.h"

namespace fastbranch {
namespace {

void switchHook(SCIP* scip, bool on) {
    constexpr const char* frequency = "heuristics/fastbranch/freq";
    if (SCIPparamIsFixed(SCIPgetParam(scip, frequency)) == 0) {
        setParameter(scip, frequency, on ? 0LL : -1LL);
    }
}

int statusOf(kernel::Place place, double lower, double upper) {
    if (place == kernel::Place::basic) {
        return SCIP_BASESTAT_BASIC;
    }
    if (kernel::isFinite(upper) && (place == kernel::Place::upper || !kernel::isFinite(lower))) {
        return SCIP_BASESTAT_UPPER;
    }
    return kernel::isFinite(lower) ? SCIP_BASESTAT_LOWER : SCIP_BASESTAT_ZERO;
}

} // namespace

bool constructLp(SCIP* scip) {
    unsigned isInfeasible = 0;
    if (SCIPisLPConstructed(scip) == 0) {
        check(SCIPconstructLP(scip, &isInfeasible));
    }
    return isInfeasible == 0;
}

FirstBasis::FirstBasis(const Snapshot& unsolved) : columns_(unsolved.variables.size()) {
    for (std::size_t j = 0; j < columns_.size(); ++j) {
        const kernel::Column& column = unsolved.lp.columns[j];
        columns_.at(SCIPcolGetLPPos(SCIPvarGetCol(unsolved.variables[j]))) =
            statusOf(column.place, column.lower, column.upper);
    }
    for (const kernel::Row& row : unsolved.lp.rows) {
        rows_.push_back(statusOf(row.place, row.lower, row.upper));
    }
}

void FirstBasis::giveTo(SCIP* scip) const {
    load(scip);
    switchHook(scip, true);
}

void FirstBasis::giveAgain(SCIP* scip) const {
    load(scip);
    switchHook(scip, false);
}

void FirstBasis::load(SCIP* scip) const {
    const bool hasFreeRow = std::ranges::count(rows_, SCIP_BASESTAT_ZERO) > 0; // SCIP refuses one
    if (rows_.empty() || hasFreeRow || std::ssize(rows_) != SCIPgetNLPRows(scip) ||
        std::ssize(columns_) != SCIPgetNLPCols(scip) ||
        SCIPgetLPSolstat(scip) != SCIP_LPSOLSTAT_NOTSOLVED) {
        return;
    }
    SCIP_LPI* solver = nullptr;
    check(SCIPflushLP(scip));
    check(SCIPgetLPI(scip, &solver));
    check(SCIPlpiSetBase(solver, columns_.data(), rows_.data()));
}

} // namespace fastbranch
