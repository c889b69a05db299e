#include "kernel/lp.h"

#include <algorithm>
#include <numeric>

namespace fastbranch::kernel {
namespace {

constexpr int balancingRounds = 4;

struct Extremes {
    double least = unbounded;
    double most = 0.0;

    void include(double value) {
        least = std::min(least, std::abs(value));
        most = std::max(most, std::abs(value));
    }
    [[nodiscard]] double middle() const { return most > 0.0 ? std::sqrt(least * most) : 1.0; }
};

double powerOfTwoNear(double value) { return std::exp2(std::round(std::log2(value))); }

double scaled(double bound, double factor) { return isFinite(bound) ? bound * factor : bound; }

Extremes extremesOf(std::span<const Entry> row, const std::vector<double>& units) {
    Extremes extremes;
    for (const auto& [column, value] : row) {
        extremes.include(value * units[column]);
    }
    return extremes;
}

std::vector<double> balancedUnits(const Lp& lp) {
    std::vector<double> units(lp.columns.size(), 1.0);
    for (int round = 0; round < balancingRounds; ++round) {
        std::vector<Extremes> ofColumns(units.size());
        for (int i = 0; i < lp.matrix.lists(); ++i) {
            if (lp.rows[i].cut) {
                continue;
            }
            const double middle = extremesOf(lp.matrix[i], units).middle();
            for (const auto& [column, value] : lp.matrix[i]) {
                ofColumns[column].include(value / middle);
            }
        }
        for (std::size_t j = 0; j < units.size(); ++j) {
            if (!lp.columns[j].integer) {
                units[j] = powerOfTwoNear(1.0 / ofColumns[j].middle());
            }
        }
    }
    return units;
}

} // namespace

Sparse Sparse::transposed(int indices) const {
    Sparse other;
    other.starts_.assign(indices + 1, 0);
    other.entries_.resize(entries_.size());
    for (const Entry& entry : entries_) {
        ++other.starts_[entry.index];
    }
    std::partial_sum(other.starts_.begin(), other.starts_.end(), other.starts_.begin());
    for (int list = lists() - 1; list >= 0; --list) {
        for (const auto& [index, value] : (*this)[list]) {
            other.entries_[--other.starts_[index]] = {.index = list, .value = value};
        }
    }
    return other;
}

std::vector<double> scale(Lp& lp) {
    std::vector<double> units = balancedUnits(lp);
    for (std::size_t j = 0; j < units.size(); ++j) {
        Column& column = lp.columns[j];
        column.cost *= units[j];
        column.lower = scaled(column.lower, 1.0 / units[j]);
        column.upper = scaled(column.upper, 1.0 / units[j]);
    }
    for (int i = 0; i < lp.matrix.lists(); ++i) {
        const double most = extremesOf(lp.matrix[i], units).most;
        const double factor = most > 0.0 ? powerOfTwoNear(1.0 / most) : 1.0;
        for (auto& [column, value] : lp.matrix[i]) {
            value *= units[column] * factor;
        }
        lp.rows[i].tolerance = std::max(lp.rows[i].tolerance * factor, 1e-8);
        lp.rows[i].lower = scaled(lp.rows[i].lower, factor);
        lp.rows[i].upper = scaled(lp.rows[i].upper, factor);
    }
    return units;
}

} // namespace fastbranch::kernel
