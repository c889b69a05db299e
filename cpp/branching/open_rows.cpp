#include "branching/open_rows.h"

#include <algorithm>

namespace fastbranch {
namespace {

constexpr int notCounted = -1;
constexpr double tolerance = 1e-6;
constexpr double unbounded = 1e15; // SCIP's threshold for huge values

int countFree(SCIP_ROW* row) {
    const auto columns = view(SCIProwGetCols(row), SCIProwGetNNonz(row));
    const double* values = SCIProwGetVals(row);
    double lowest = SCIProwGetConstant(row);
    double highest = lowest;
    int count = 0;
    for (std::size_t k = 0; k < columns.size(); ++k) {
        const double atLower = values[k] * SCIPcolGetLb(columns[k]);
        const double atUpper = values[k] * SCIPcolGetUb(columns[k]);
        lowest += std::min(atLower, atUpper);
        highest += std::max(atLower, atUpper);
        count += atLower != atUpper ? 1 : 0;
    }
    const double lhs = SCIProwGetLhs(row);
    const double rhs = SCIProwGetRhs(row);
    const bool open = (lhs > -unbounded && lowest < lhs - tolerance) ||
                      (rhs < unbounded && highest > rhs + tolerance);
    return open ? count : 0;
}

} // namespace

void OpenRows::startNode(SCIP* scip) { counts_.assign(SCIPgetNLPRows(scip), notCounted); }

int OpenRows::freeVariables(SCIP_ROW* row) {
    int& count = counts_[SCIProwGetLPPos(row)];
    if (count == notCounted) {
        count = countFree(row);
    }
    return count;
}

} // namespace fastbranch
