#include "branching/model_columns.h"

#include <algorithm>
#include <cmath>

namespace fastbranch {
namespace {

// The share of the row's range over the unit box that its sides cut off. On a knapsack row this
// is Fréville and Plateau's (sum(a) - b) / sum(a).
double scarcity(SCIP* scip, SCIP_ROW* row) {
    double lowest = SCIProwGetConstant(row);
    double highest = lowest;
    for (const double value : view(SCIProwGetVals(row), SCIProwGetNNonz(row))) {
        (value > 0.0 ? highest : lowest) += value;
    }
    double cutOff = 0.0;
    if (SCIProwGetRhs(row) < SCIPinfinity(scip)) {
        cutOff += std::max(highest - SCIProwGetRhs(row), 0.0);
    }
    if (SCIProwGetLhs(row) > -SCIPinfinity(scip)) {
        cutOff += std::max(SCIProwGetLhs(row) - lowest, 0.0);
    }
    return highest > lowest ? std::min(cutOff / (highest - lowest), 1.0) : 0.0;
}

template <typename Vector> decltype(auto) grownTo(Vector& vector, int index) {
    const auto position = static_cast<std::size_t>(index);
    if (position >= vector.size()) {
        vector.resize(position + 1);
    }
    return vector[position];
}

} // namespace

void ModelColumns::build(SCIP* scip) {
    columns_.clear();
    modelRows_.clear();
    rowCount_ = 0;
    for (SCIP_CONS* constraint : view(SCIPgetConss(scip), SCIPgetNConss(scip))) {
        // Conflicts, and cuts that a restart turned into constraints, are not checked.
        SCIP_ROW* row = SCIPconsIsChecked(constraint) ? SCIPconsGetRow(scip, constraint) : nullptr;
        if (row != nullptr) {
            add(scip, row);
        }
    }
}

void ModelColumns::add(SCIP* scip, SCIP_ROW* row) {
    ++rowCount_;
    grownTo(modelRows_, SCIProwGetIndex(row)) = true;
    const double scarce = scarcity(scip, row);
    const auto members = view(SCIProwGetCols(row), SCIProwGetNNonz(row));
    const double* values = SCIProwGetVals(row);
    for (std::size_t k = 0; k < members.size(); ++k) {
        Column& column = grownTo(columns_, SCIPvarGetIndex(SCIPcolGetVar(members[k])));
        ++column.length;
        column.scarceUse += scarce * std::abs(values[k]);
    }
}

ModelColumns::Column ModelColumns::columnOf(SCIP_VAR* variable) const {
    const auto index = static_cast<std::size_t>(SCIPvarGetIndex(variable));
    return index < columns_.size() ? columns_[index] : Column{};
}

bool ModelColumns::isModelRow(SCIP_ROW* row) const {
    const auto index = static_cast<std::size_t>(SCIProwGetIndex(row));
    return index < modelRows_.size() && modelRows_[index];
}

double ModelColumns::shareOfRows(SCIP_VAR* variable) const {
    return static_cast<double>(columnOf(variable).length) / std::max(rowCount_, 1);
}

double ModelColumns::efficiency(SCIP_VAR* variable) const {
    const double use = columnOf(variable).scarceUse;
    return use > 0.0 ? std::abs(SCIPvarGetObj(variable)) / use : 0.0;
}

} // namespace fastbranch
