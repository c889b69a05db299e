#include "kernel/frame.h"

#include <algorithm>

namespace fastbranch::kernel {
namespace {

constexpr double farFromZero = 1e4;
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

double roundedTowards(long double value, double side) {
    const auto nearest = static_cast<double>(value);
    return (side < 0.0 ? nearest > value : nearest < value) ? std::nextafter(nearest, side)
                                                            : nearest;
}

double less(double bound, long double amount, double side) {
    return isFinite(bound) ? roundedTowards(bound - amount, side) : bound;
}

} // namespace

Frame::Frame(const Lp& lp) : epsilon_(lp.epsilon), whole_(lp.wholeObjective) {
    for (const Column& column : lp.columns) {
        const double nearest = std::trunc(std::clamp(0.0, column.lower, column.upper));
        const double by = shifts_.emplace_back(std::abs(nearest) < farFromZero ? 0.0 : nearest);
        offset_ += static_cast<long double>(column.cost) * by;
    }
    units_ = balancedUnits(lp);
}

Lp Frame::inward(Lp lp) const {
    shift(lp);
    scale(lp);
    return lp;
}

void Frame::shift(Lp& lp) const {
    for (std::size_t j = 0; j < shifts_.size(); ++j) {
        Column& column = lp.columns[j];
        column.lower = less(column.lower, shifts_[j], -unbounded);
        column.upper = less(column.upper, shifts_[j], unbounded);
    }
    lp.wholeObjective = whole_ && offset_ == std::floor(offset_);
    for (int i = 0; i < lp.matrix.lists(); ++i) {
        long double activity = 0.0L;
        double size = 0.0;
        for (const auto& [j, value] : lp.matrix[i]) {
            activity += static_cast<long double>(value) * shifts_[j];
            size += std::abs(value * shifts_[j]);
        }
        Row& row = lp.rows[i];
        const bool isEquation = row.lower == row.upper;
        row.lower = less(row.lower, activity, -unbounded);
        row.upper = isEquation ? row.lower : less(row.upper, activity, unbounded);
        row.tolerance += 4 * ulp * size; // the host's sides are no more exact than that
    }
}

void Frame::scale(Lp& lp) const {
    for (std::size_t j = 0; j < units_.size(); ++j) {
        Column& column = lp.columns[j];
        column.cost *= units_[j];
        column.lower = scaled(column.lower, 1.0 / units_[j]);
        column.upper = scaled(column.upper, 1.0 / units_[j]);
        column.dualTolerance *= units_[j];
    }
    for (int i = 0; i < lp.matrix.lists(); ++i) {
        const double factor = factorOf(lp.matrix[i]);
        for (auto& [column, value] : lp.matrix[i]) {
            value *= units_[column] * factor;
        }
        lp.rows[i].tolerance = std::max(lp.rows[i].tolerance * factor, 1e-8);
        lp.rows[i].dual /= factor;
        lp.rows[i].lower = scaled(lp.rows[i].lower, factor);
        lp.rows[i].upper = scaled(lp.rows[i].upper, factor);
    }
}

double Frame::factorOf(std::span<const Entry> row) const {
    const double most = extremesOf(row, units_).most;
    return most > 0.0 ? powerOfTwoNear(1.0 / most) : 1.0;
}

std::vector<double> Frame::inward(std::span<const double> point) const {
    std::vector<double> own(point.size());
    for (std::size_t j = 0; j < point.size(); ++j) {
        own[j] = (point[j] - shifts_[j]) / units_[j];
    }
    return own;
}

void Frame::outward(std::span<double> point) const {
    for (std::size_t j = 0; j < point.size(); ++j) {
        point[j] = (point[j] * units_[j]) + shifts_[j];
    }
}

double Frame::limitFor(double cutoff) const {
    if (!isFinite(cutoff)) {
        return cutoff;
    }
    return whole_ ? justAbove(inwardBound(std::floor(cutoff), unbounded))
                  : roundedTowards(cutoff - offset_ - epsilon_, unbounded);
}

double Frame::inwardBound(double bound, double side) const { return less(bound, offset_, side); }

double Frame::outwardBound(double bound) const { return less(bound, -offset_, -unbounded); }

} // namespace fastbranch::kernel
