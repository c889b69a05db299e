#include "kernel/proof.h"

#include <array>
#include <bit>

namespace fastbranch::kernel {
namespace {

constexpr double rounding = 2e-15; // of the magnitude of all terms
constexpr double noise = 1e-10;    // of the terms of a reduced cost, or of a row
constexpr double missing = 1e19;

// No rounded sum is exactly zero. The host's own LPs take far more for zero.
bool isNoise(double reducedCost, double terms, const Column& column) {
    return std::abs(reducedCost) <= std::min(noise * terms, column.dualTolerance);
}

// Alone in a column that lacks a bound, such a multiplier would spoil the proof.
void dropTiny(std::span<Entry> multipliers) {
    double largest = 0.0;
    for (const Entry& entry : multipliers) {
        largest = std::max(largest, std::abs(entry.value));
    }
    for (Entry& entry : multipliers) {
        entry.value = std::abs(entry.value) > 1e-12 * largest ? entry.value : 0.0;
    }
}

// Four at a time, which saves most loads and stores of the sum.
void subtractRows(const Model& model, std::span<const Entry> rows, double* sum, int width) {
    for (std::size_t first = 0; first < rows.size(); first += 4) {
        std::array<const double*, 4> entries{};
        std::array<double, 4> factors{};
        for (std::size_t k = 0; k < 4; ++k) {
            const Entry& row = rows[std::min(first + k, rows.size() - 1)];
            entries[k] = model.denseRow(row.index);
            factors[k] = first + k < rows.size() ? row.value : 0.0;
        }
        for (int j = 0; j < width; j += laneCount) {
            lanesAt(sum + j) -=
                ((factors[0] * lanesAt(entries[0] + j)) + (factors[1] * lanesAt(entries[1] + j))) +
                ((factors[2] * lanesAt(entries[2] + j)) + (factors[3] * lanesAt(entries[3] + j)));
        }
    }
}

// A bit for each of up to 32 columns whose whole range costs more than the gap.
std::uint32_t wideColumns(const double* costs, const double* lower, const double* upper, int count,
                          double gap) {
    return vectorised([&] {
        Bits found{};
        Bits own{1, 2, 4, 8};
        for (int j = 0; j < count; j += laneCount, own <<= laneCount) {
            const Lanes range = lanesAt(upper + j) - lanesAt(lower + j);
            found |= reinterpret_cast<Bits>(magnitude(lanesAt(costs + j)) * range > gap) & own;
        }
        return static_cast<std::uint32_t>(found[0] + found[1] + found[2] + found[3]);
    });
}

} // namespace

Inequality::Range Inequality::within(const Domain& domain) const {
    return vectorised([&] {
        Lanes terms{};
        Lanes sizes{};
        Lanes widths{};
        for (std::size_t j = 0; j < costs.size(); j += laneCount) {
            const Lanes cost = lanesAt(&costs[j]);
            const Lanes lower = lanesAt(&domain.lower[j]);
            const Lanes upper = lanesAt(&domain.upper[j]);
            const Lanes at = cost > 0.0 ? lower : upper;
            const Lanes ofOpen = cost == 0.0 ? Lanes{} : spread(-unbounded);
            const Lanes term = magnitude(at) > missing ? ofOpen : cost * at;
            terms += term;
            sizes += magnitude(term);
            widths = larger(widths, magnitude(cost * (upper - lower)));
        }
        const double least = constant + sumOf(terms) - (rounding * sumOf(sizes));
        return Range{.least = isFinite(least) ? least : -unbounded, .widest = largestOf(widths)};
    });
}

bool Inequality::narrow(const Model& model, Domain& domain, double gap, Propagator& propagator,
                        Counts& counts) const {
    if (!isFinite(gap) || gap < 0.0) {
        return false;
    }
    constexpr int chunk = 32;
    const auto width = static_cast<int>(costs.size());
    bool narrowed = false;
    for (int first = 0; first < width; first += chunk) {
        for (auto wide = wideColumns(&costs[first], &domain.lower[first], &domain.upper[first],
                                     std::min(chunk, width - first), gap);
             wide != 0; wide &= wide - 1) {
            const int j = first + std::countr_zero(wide);
            if (const double cost = std::abs(costs[j]); cost > 1e-7) {
                const double reach = (gap / cost) + (model.isInteger(j) ? 0.0 : 1e-7);
                narrowed |= propagator.confine(model, domain, j, costs[j] > 0.0, reach);
            }
            counts.work += 10;
        }
    }
    counts.work += 20 + (width / 4);
    return narrowed;
}

double Proof::bound(const Model& model, const Domain& domain, std::span<Entry> multipliers,
                    bool isEndless) {
    latest_.isEndless = isEndless;
    combine(model, domain, multipliers);
    least_ = latest_.within(domain).least;
    return !isEndless ? least_ : least_ > 0.0 ? unbounded : -unbounded;
}

void Proof::combine(const Model& model, const Domain& domain, std::span<Entry> multipliers) {
    const auto width = static_cast<int>(model.costs.size());
    latest_.costs.resize(width);
    if (model.lacksBounds) {
        dropTiny(multipliers);
    }
    dense_.resize(std::max(dense_.size(), multipliers.size()));
    vectorised([&] {
        double* const reduced = latest_.costs.data();
        const double share = latest_.isEndless ? 0.0 : 1.0;
        for (int j = 0; j < width; j += laneCount) {
            lanesAt(reduced + j) = share * lanesAt(&model.costs[j]);
        }
        double sum = share * model.lp.offset;
        double error = share * rounding * model.costMagnitude;
        long long work = 40 + (width / 2);
        Entry* dense = dense_.data();
        for (const auto [i, multiplier] : multipliers) {
            const double side = multiplier > 0.0 ? model.lp.rows[i].lower : model.lp.rows[i].upper;
            if (multiplier == 0.0 || !isFinite(side)) {
                continue;
            }
            sum += multiplier * side;
            error += std::abs(multiplier) * ((rounding * model.magnitudes[i]) +
                                             ((1.0 - share) * model.lp.rows[i].tolerance));
            if (model.isDense(i)) {
                *dense++ = {.index = i, .value = multiplier};
                work += 6 + (width / 12);
                continue;
            }
            for (const auto& [j, value] : model.lp.matrix[i]) {
                reduced[j] -= multiplier * value;
            }
            work += 8 + std::ssize(model.lp.matrix[i]);
        }
        subtractRows(model, {dense_.data(), dense}, reduced, width);
        if (model.lacksBounds) {
            clearNoise(model, domain, multipliers);
        }
        counts_->work += work;
        latest_.constant = sum - error;
    });
}

// Beside a missing bound, any error would leave no proof.
void Proof::clearNoise(const Model& model, const Domain& domain,
                       std::span<const Entry> multipliers) {
    gross_.clear();
    for (int j = 0; j < model.columnCount(); ++j) {
        if (latest_.costs[j] == 0.0 ||
            isFinite(latest_.costs[j] > 0.0 ? domain.lower[j] : domain.upper[j])) {
            continue;
        }
        if (gross_.empty()) {
            gross_.resize(model.columnCount(), 0.0);
            for (const auto& [i, multiplier] : multipliers) {
                for (const auto& [column, value] : model.lp.matrix[i]) {
                    gross_[column] += std::abs(multiplier * value);
                }
                counts_->work += 8 + std::ssize(model.lp.matrix[i]);
            }
        }
        latest_.costs[j] =
            isNoise(latest_.costs[j], gross_[j], model.lp.columns[j]) ? 0.0 : latest_.costs[j];
    }
    counts_->work += 2L * model.columnCount();
}

Proof::Close Proof::closely(const Model& model, const Domain& domain,
                            std::span<const Entry> multipliers, std::span<const double> point) {
    using Long = long double;
    std::vector<Long> reduced(model.costs.begin(), model.costs.end());
    gross_.assign(reduced.size(), 0.0);
    Long sum = model.lp.offset;
    bool isOptimal = true;
    for (const auto [i, multiplier] : multipliers) {
        const double side = multiplier > 0.0 ? model.lp.rows[i].lower : model.lp.rows[i].upper;
        if (multiplier == 0.0 || !isFinite(side)) {
            continue;
        }
        sum += Long{multiplier} * side;
        double slack = -side;
        double terms = 1.0;
        for (const auto& [j, value] : model.lp.matrix[i]) {
            reduced[j] -= Long{multiplier} * value;
            gross_[j] += std::abs(multiplier * value);
            slack += value * point[j];
            terms += std::abs(value * point[j]);
        }
        isOptimal =
            isOptimal && std::abs(slack) <= std::min(noise * terms, model.lp.rows[i].tolerance);
        counts_->work += 10 + (5 * std::ssize(model.lp.matrix[i]));
    }
    for (int j = 0; j < model.columnCount(); ++j) {
        const auto cost = static_cast<double>(reduced[j]);
        const double at = isNoise(cost, gross_[j], model.lp.columns[j]) ? point[j]
                          : cost > 0.0                                  ? domain.lower[j]
                                                                        : domain.upper[j];
        if (!isFinite(at)) {
            return {.bound = -unbounded, .isOptimal = false};
        }
        sum += reduced[j] * at;
        isOptimal = isOptimal && at == point[j];
    }
    counts_->work += 100 + (8L * model.columnCount());
    return {.bound = std::nextafter(static_cast<double>(sum), unbounded), .isOptimal = isOptimal};
}

} // namespace fastbranch::kernel
