#include "kernel/propagator.h"

#include <utility>

namespace fastbranch::kernel {
namespace {

constexpr double feasibility = 1e-6;
constexpr double rounding = 2e-15;     // of a row's magnitude
constexpr double smallestEntry = 1e-5; // a continuous bound from a smaller one is too inexact
constexpr double leastGain = 0.05;     // of a range
constexpr double largestBound = 1e9;

} // namespace

void Propagator::raiseLower(const Model& model, Domain& domain, int column, double bound) {
    if (bound > domain.lower[column]) {
        empty_ = empty_ || bound > domain.upper[column];
        alert(model, domain, 2 * column, bound - std::exchange(domain.lower[column], bound));
    }
}

void Propagator::cutUpper(const Model& model, Domain& domain, int column, double bound) {
    if (bound < domain.upper[column]) {
        empty_ = empty_ || bound < domain.lower[column];
        alert(model, domain, (2 * column) + 1, std::exchange(domain.upper[column], bound) - bound);
    }
}

bool Propagator::confine(const Model& model, Domain& domain, int column, bool fromLower,
                         double reach) {
    if (model.isInteger(column)) {
        reach = reach < 1.0 - feasibility ? 0.0 : std::floor(reach + feasibility);
    }
    const double bound = fromLower ? domain.lower[column] + reach : domain.upper[column] - reach;
    if (!(reach < (1.0 - leastGain) * (domain.upper[column] - domain.lower[column]) &&
          std::abs(bound) < largestBound)) {
        return false;
    }
    fromLower ? cutUpper(model, domain, column, bound) : raiseLower(model, domain, column, bound);
    return true;
}

void Propagator::alert(const Model& model, Domain& domain, int watched, double change) {
    changes_.push_back(watched / 2);
    if (!active_ || model.sides.empty()) {
        return;
    }
    if (queued_.size() < model.sides.size()) {
        queued_.resize(model.sides.size(), 0);
    }
    const auto sides = model.watchers[watched];
    for (const auto& [side, weight] : sides) {
        domain.room[side] -= weight * change;
        if (domain.room[side] < model.sides[side].swing && queued_[side] == 0) {
            queued_[side] = 1;
            queue_.push_back(side);
        }
    }
    counts_->work += 10 + (2 * std::ssize(sides));
}

bool Propagator::propagate(const Model& model, Domain& domain) {
    // Rows that feed each other can go on for ever.
    const std::size_t patience = 10 * (model.sides.size() + 10);
    bool feasible = !std::exchange(empty_, false);
    for (std::size_t next = 0; next < queue_.size(); ++next) {
        const int side = queue_[next];
        feasible = feasible && (next > patience || examine(model, domain, side));
        queued_[side] = 0;
    }
    queue_.clear();
    return !std::exchange(empty_, false) && feasible;
}

bool Propagator::examine(const Model& model, Domain& domain, int side) {
    const auto& [row, sign, limit, swing] = model.sides[side];
    const auto entries = model.lp.matrix[row];
    counts_->work += 20 + (3 * std::ssize(entries));
    const double tolerance = std::max(model.lp.rows[row].tolerance, feasibility);
    double room = limit;
    double size = model.magnitudes[row];
    double widest = 0.0;
    int missing = 0;
    Entry open{};
    for (const Entry& entry : entries) {
        const double atLower = sign * entry.value * domain.lower[entry.index];
        const double atUpper = sign * entry.value * domain.upper[entry.index];
        const double least = std::min(atLower, atUpper);
        if (least < -1e14) [[unlikely]] {
            ++missing;
            open = entry;
        } else {
            room -= least;
            size += std::abs(least);
            widest = std::max(widest, std::abs(atUpper - atLower));
        }
    }
    domain.room[side] = missing == 0 ? room : -unbounded;
    room += rounding * size;
    if (missing == 1 && std::abs(open.value) >= smallestEntry) {
        double bound = (room + tolerance) / std::abs(open.value);
        bound = model.isInteger(open.index) ? std::floor(bound + feasibility) : bound;
        const bool upper = sign * open.value > 0.0;
        const double old = upper ? domain.upper[open.index] : -domain.lower[open.index];
        if (std::abs(bound) < largestBound && bound < old - leastGain * (1.0 + std::abs(bound))) {
            upper ? cutUpper(model, domain, open.index, bound)
                  : raiseLower(model, domain, open.index, -bound);
        }
    }
    if (missing > 0 || widest <= room) {
        return true;
    }
    if (room < -tolerance) {
        return false;
    }
    // A continuous column is fixed only by a row that is exactly full.
    const double forIntegers = std::max(room, 0.0) + tolerance;
    const double forOthers = std::abs(room) < 1e-12 ? 0.0 : forIntegers;
    for (const auto& [j, value] : entries) {
        const double weight = std::abs(value);
        if (weight * (domain.upper[j] - domain.lower[j]) > forIntegers && weight >= smallestEntry) {
            const double reach = (model.isInteger(j) ? forIntegers : forOthers) / weight;
            deductions_ += confine(model, domain, j, sign * value > 0.0, reach) ? 1 : 0;
        }
    }
    return true;
}

} // namespace fastbranch::kernel
