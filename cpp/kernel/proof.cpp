#include "kernel/proof.h"

#include <array>
#include <bit>

namespace fastbranch::kernel {
namespace {

constexpr double rounding = 2e-15;    // of the magnitude of all terms
constexpr double rowTolerance = 1e-8; // a row that is missed by less may be met
constexpr double rayNoise = 1e-11;    // of the largest multiplier
constexpr double missing = 1e19;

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
            found |= (magnitude(lanesAt(costs + j)) * range > gap) & own;
        }
        return static_cast<std::uint32_t>(found[0] + found[1] + found[2] + found[3]);
    });
}

} // namespace

double Proof::bound(const Model& model, const Domain& domain, const Tableau& tableau,
                    const Ray& ray) {
    counts_->work += model.rowCount();
    endless_ = ray.endless;
    bound_ = evaluate(model, domain, tableau.multipliers(model, ray, multipliers_));
    return !endless_ ? bound_ : bound_ > 0.0 ? unbounded : -unbounded;
}

double Proof::boundOfCosts(const Model& model, const Domain& domain) {
    endless_ = false;
    return bound_ = evaluate(model, domain, {});
}

double Proof::evaluate(const Model& model, const Domain& domain,
                       std::span<const Entry> multipliers) {
    const auto width = static_cast<int>(model.costs.size());
    reduced_.resize(width);
    dense_.resize(std::max(dense_.size(), multipliers.size()));
    const double bound = vectorised([&] {
        double* const reduced = reduced_.data();
        const double share = endless_ ? 0.0 : 1.0;
        for (int j = 0; j < width; j += laneCount) {
            lanesAt(reduced + j) = share * lanesAt(&model.costs[j]);
        }
        double sum = share * model.lp.offset;
        double error = share * rounding * model.costMagnitude;
        double largest = 0.0;
        long long work = 40 + (width / 2);
        Entry* dense = dense_.data();
        for (const auto [i, multiplier] : multipliers) {
            const double side = multiplier > 0.0 ? model.lp.rows[i].lower : model.lp.rows[i].upper;
            if (multiplier == 0.0 || !isFinite(side)) {
                continue;
            }
            sum += multiplier * side;
            error += std::abs(multiplier) *
                     ((rounding * model.magnitudes[i]) + ((1.0 - share) * rowTolerance));
            largest = std::max(largest, std::abs(multiplier));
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
        // No rounded sum is exactly zero, so beside a missing bound noise has to count as zero.
        const double noise = endless_ ? rayNoise * largest : model.costNoise;
        Lanes terms{};
        Lanes sizes{};
        for (int j = 0; j < width; j += laneCount) {
            const Lanes cost = lanesAt(reduced + j);
            const Lanes at = cost > 0.0 ? lanesAt(&domain.lower[j]) : lanesAt(&domain.upper[j]);
            const Lanes ofOpen = magnitude(cost) <= noise ? Lanes{} : spread(-unbounded);
            const Lanes term = magnitude(at) > missing ? ofOpen : cost * at;
            terms += term;
            sizes += magnitude(term);
        }
        counts_->work += work;
        return sum + sumOf(terms) - error - (rounding * sumOf(sizes));
    });
    return isFinite(bound) ? bound : -unbounded;
}

bool Proof::narrow(const Model& model, Domain& domain, double limit, Propagator& propagator) {
    const double gap = (endless_ ? 0.0 : limit) - bound_;
    if (!isFinite(gap) || gap < 0.0) {
        return false;
    }
    constexpr int chunk = 32;
    const auto width = static_cast<int>(reduced_.size());
    bool narrowed = false;
    for (int first = 0; first < width; first += chunk) {
        for (auto wide = wideColumns(&reduced_[first], &domain.lower[first], &domain.upper[first],
                                     std::min(chunk, width - first), gap);
             wide != 0; wide &= wide - 1) {
            const int j = first + std::countr_zero(wide);
            if (const double cost = std::abs(reduced_[j]); cost > 1e-7) {
                const double reach = (gap / cost) + (model.isInteger(j) ? 0.0 : 1e-7);
                narrowed |= propagator.confine(model, domain, j, reduced_[j] > 0.0, reach);
            }
            counts_->work += 10;
        }
    }
    counts_->work += 20 + (width / 4);
    return narrowed;
}

} // namespace fastbranch::kernel
