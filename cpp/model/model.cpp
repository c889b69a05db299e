#include "model/model.h"

#include <numeric>

namespace fastbranch::kernel {
namespace {

double finiteReach(double lower, double upper) {
    return std::max(isFinite(lower) ? std::abs(lower) : 0.0,
                    isFinite(upper) ? std::abs(upper) : 0.0);
}

bool canBeViolated(const Row& row, std::span<const Entry> entries, const Domain& domain) {
    const auto [least, most] = activityRange(entries, domain);
    return (isFinite(row.lower) && least < row.lower) || (isFinite(row.upper) && most > row.upper);
}

} // namespace

std::pair<double, double> activityRange(std::span<const Entry> entries, const Domain& domain) {
    double least = 0.0;
    double most = 0.0;
    for (const auto& [j, value] : entries) {
        least += std::min(value * domain.lower[j], value * domain.upper[j]);
        most += std::max(value * domain.lower[j], value * domain.upper[j]);
    }
    return {least, most};
}

Model::Model(Lp scaled)
    : lp(std::move(scaled)), origin(lp.columns.size()), fixedValues_(lp.columns.size(), 0.0) {
    std::iota(origin.begin(), origin.end(), 0);
    std::vector<bool> dense;
    dense.reserve(lp.rows.size());
    for (int i = 0; i < rowCount(); ++i) {
        dense.push_back(kernel::isDense(std::ssize(lp.matrix[i]), columnCount()));
    }
    prepare(dense);
}

Model::Model(const Model& parent, const Domain& domain, std::span<const Place> places)
    : fixedValues_(parent.fixedValues_) {
    long double offset = parent.lp.offset;
    lp.wholeObjective = parent.lp.wholeObjective;
    lp.epsilon = parent.lp.epsilon;
    std::vector<int> position(parent.columnCount(), -1);
    for (int j = 0; j < parent.columnCount(); ++j) {
        Column column = parent.lp.columns[j];
        column.lower = domain.lower[j];
        column.upper = domain.upper[j];
        column.place = places[j];
        if (column.lower < column.upper || column.place == Place::basic) {
            position[j] = columnCount();
            lp.columns.push_back(column);
            origin.push_back(parent.origin[j]);
        } else {
            offset += static_cast<long double>(column.cost) * column.lower;
            fixedValues_[parent.origin[j]] = column.lower;
        }
    }
    lp.offset = static_cast<double>(offset);
    std::vector<bool> dense;
    std::vector<double> folded; // the parent's rounding errors live on in the sides
    for (int i = 0; i < parent.rowCount(); ++i) {
        Row row = parent.lp.rows[i];
        row.place = places[parent.columnCount() + i];
        if (row.place == Place::basic &&
            ((row.cut && parent.isDense(i)) || !canBeViolated(row, parent.lp.matrix[i], domain))) {
            continue;
        }
        long double fixed = 0.0L;
        for (const auto& [j, value] : parent.lp.matrix[i]) {
            if (position[j] >= 0) {
                lp.matrix.add({.index = position[j], .value = value});
            } else {
                fixed += static_cast<long double>(value) * domain.lower[j];
            }
        }
        row.lower = static_cast<double>(row.lower - fixed);
        row.upper = static_cast<double>(row.upper - fixed);
        lp.matrix.endList();
        lp.rows.push_back(row);
        dense.push_back(parent.isDense(i));
        folded.push_back(parent.magnitudes[i]);
    }
    prepare(dense);
    std::ranges::transform(magnitudes, folded, magnitudes.begin(), std::ranges::max);
    costMagnitude = std::max(costMagnitude, parent.costMagnitude);
    costNoise = parent.costNoise;
}

void Model::prepare(const std::vector<bool>& dense) {
    const int width = padded(columnCount());
    costs.assign(width, 0.0);
    integer_.assign(columnCount() + rowCount(), 0);
    costMagnitude = std::abs(lp.offset);
    for (int j = 0; j < columnCount(); ++j) {
        const Column& column = lp.columns[j];
        costs[j] = column.cost;
        integer_[j] = column.integer ? 1 : 0;
        costMagnitude += std::abs(column.cost) * finiteReach(column.lower, column.upper);
        largestCost = std::max(largestCost, std::abs(column.cost));
        costNoise = std::max(costNoise, std::min(1e-11 * std::abs(column.cost), 1e-7));
        isPureInteger = isPureInteger && column.integer;
        lacksBounds = lacksBounds || !isFinite(column.upper - column.lower);
        hasFreeColumn = hasFreeColumn || !(isFinite(column.lower) || isFinite(column.upper));
    }
    Sparse sparse;
    Sparse bySide;
    for (int i = 0; i < rowCount(); ++i) {
        denseStart_.push_back(dense[i] ? std::ssize(dense_) : -1);
        if (dense[i]) {
            dense_.resize(dense_.size() + std::max(width, blockSize), 0.0);
        }
        double size = finiteReach(lp.rows[i].lower, lp.rows[i].upper);
        for (const Entry& entry : lp.matrix[i]) {
            const Column& column = lp.columns[entry.index];
            size += std::abs(entry.value) * finiteReach(column.lower, column.upper);
            if (dense[i]) {
                dense_[denseStart_[i] + entry.index] += entry.value;
            } else {
                sparse.add(entry);
            }
        }
        magnitudes.push_back(size);
        sparse.endList();
        if (!dense[i]) {
            sparseRows.push_back(i);
            addSides(i, bySide);
        } else if (!lp.rows[i].cut) {
            denseRows.push_back(i);
        }
    }
    byColumn = sparse.transposed(columnCount());
    watchers = bySide.transposed(2 * columnCount());
}

void Model::addSides(int row, Sparse& bySide) {
    for (const double sign : {1.0, -1.0}) {
        const double limit = sign > 0.0 ? lp.rows[row].upper : -lp.rows[row].lower;
        if (!isFinite(limit)) {
            continue;
        }
        double swing = 0.0;
        for (const auto& [j, value] : lp.matrix[row]) {
            swing = std::max(swing, std::abs(value) * (lp.columns[j].upper - lp.columns[j].lower));
            bySide.add({.index = (2 * j) + (sign * value > 0.0 ? 0 : 1), .value = std::abs(value)});
        }
        bySide.endList();
        sides.push_back({.row = row, .sign = sign, .limit = limit, .swing = swing - 1e-9});
    }
}

Domain Model::wholeDomain() const {
    Domain domain;
    domain.lower.assign(costs.size(), 0.0);
    domain.upper.assign(costs.size(), 0.0);
    for (int j = 0; j < columnCount(); ++j) {
        domain.lower[j] = lp.columns[j].lower;
        domain.upper[j] = lp.columns[j].upper;
    }
    for (const Side& side : sides) {
        double room = side.limit;
        for (const auto& [j, value] : lp.matrix[side.row]) {
            room -=
                std::min(side.sign * value * domain.lower[j], side.sign * value * domain.upper[j]);
        }
        domain.room.push_back(isFinite(room) ? room : -unbounded);
    }
    return domain;
}

std::vector<Place> Model::places() const {
    std::vector<Place> all(lp.columns.size() + lp.rows.size());
    const auto ofRows = std::ranges::transform(lp.columns, all.begin(), &Column::place).out;
    std::ranges::transform(lp.rows, ofRows, &Row::place);
    return all;
}

std::vector<double> Model::expanded(const Numbers& values) const {
    std::vector<double> all = fixedValues_;
    for (int j = 0; j < columnCount(); ++j) {
        all[origin[j]] = values[j];
    }
    return all;
}

} // namespace fastbranch::kernel
