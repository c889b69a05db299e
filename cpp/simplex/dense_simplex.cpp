#include "simplex/dense_simplex.h"

#include <bit>

namespace fastbranch::kernel {
namespace {

constexpr int rowsBetweenPurges = 500;
constexpr int stepsInAStall = 50;
constexpr std::size_t rowsAtOnce = 40;

// Positive numbers order like their bits. With the row in the last of them, nothing has to branch.
int leavingRow(const Tableau& tableau) {
    constexpr std::uint64_t indexMask = (1U << 24U) - 1;
    const double feasibility = tableau.tolerances().feasibility;
    std::int64_t top = 0;
    std::uint64_t index = 0;
    for (const Slot& slot : tableau.basics()) {
        const double excess = std::max(slot.lower - slot.value, slot.value - slot.upper);
        const double merit = (excess - feasibility) * std::abs(excess) / slot.norm;
        const std::uint64_t tagged = (std::bit_cast<std::uint64_t>(merit) & ~indexMask) | index++;
        top = std::max(top, static_cast<std::int64_t>(tagged));
    }
    const auto best = static_cast<std::uint64_t>(top);
    return best > indexMask ? static_cast<int>(best & indexMask) : -1;
}

} // namespace

Claim DenseSimplex::solve(const Model& model, const Domain& domain, Tableau& tableau,
                          std::span<const int> changed, double limit, int steps) {
    using End = Claim::End;
    tableau.follow(domain, changed, *counts_);
    const double noise = costNoise(model, tableau);
    int stalled = 0;
    const int mostRows = tableau.rowCount() + rowsBetweenPurges;
    for (; steps > 0; --steps) {
        const double gap = limit - tableau.objective();
        if (gap < 0.0) {
            return {.end = End::beyondLimit, .ray = {}};
        }
        const int row = leavingRow(tableau);
        counts_->work += 10 + (2 * tableau.rowCount());
        if (row < 0) {
            if (tableau.rowCount() > mostRows) {
                tableau.compact(model, -1.0, *counts_);
            }
            if (tableau.mayViolateRows() && addViolatedRows(model, domain, tableau)) {
                continue;
            }
            return {.end = End::optimal, .ray = {}};
        }
        Slot& leaving = tableau.basics()[row];
        const bool tooHigh = leaving.value > leaving.upper;
        const double distance = (tooHigh ? leaving.upper : leaving.lower) - leaving.value;
        if (model.hasFreeColumn) {
            tableau.aimFreeColumns(row, distance);
        }
        const auto [column, ray] = ratioTest_.run(tableau, row, distance, gap, noise, *counts_);
        if (column < 0) {
            if (!isWithinTolerance(model, ray, std::abs(distance), tableau.tolerances().feasibility,
                                   [&] { return multipliers(model, tableau, ray); })) {
                return {.end = End::beyondLimit, .ray = ray};
            }
            leaving.value += distance;
            continue;
        }
        for (const int passed : ratioTest_.passed()) {
            tableau.flip(passed, *counts_);
        }
        // A cost of the wrong sign would take the step backwards.
        if (tableau.costs()[column] * tableau.directions()[column] < 0.0) {
            tableau.costs()[column] = 0.0;
        }
        tableau.pivot(row, column, tooHigh, *counts_);
        stalled = std::abs(ray.step) > noise ? 0 : stalled + 1;
        if (stalled > stepsInAStall + tableau.rowCount()) {
            perturb(model, tableau);
            stalled = 0;
        }
    }
    return {.end = End::unfinished, .ray = {}};
}

void DenseSimplex::findFractional(const Model& model, const Tableau& tableau,
                                  std::vector<Fractional>& found) {
    ratioTest_.prepareSlopes(tableau, costNoise(model, tableau));
    for (int i = 0; i < tableau.rowCount(); ++i) {
        const Slot& slot = tableau.basics()[i];
        if (model.isInteger(slot.variable) &&
            isFractional(slot.value, slot.lower, slot.upper, tableau.tolerances().integrality)) {
            found.push_back(
                {.row = i, .column = slot.variable, .value = slot.value, .norm = slot.norm});
        }
    }
    counts_->work += 20 + tableau.stride() + (3L * tableau.rowCount());
}

bool DenseSimplex::addViolatedRows(const Model& model, const Domain& domain, Tableau& tableau) {
    const int columns = model.columnCount();
    tableau.values(model, domain, point_);
    activities_.assign(model.rowCount(), 0.0);
    long long work = 50 + (2L * columns) + (2L * model.rowCount());
    for (int j = 0; j < columns && model.byColumn.entries() > 0; ++j) {
        if (const double value = point_[j]; value != 0.0) {
            for (const auto& [i, entry] : model.byColumn[j]) {
                activities_[i] += entry * value;
            }
            work += 8 + std::ssize(model.byColumn[j]);
        }
    }
    counts_->work += work;
    violated_.clear();
    const auto look = [&](int i) {
        const Row& row = model.lp.rows[i];
        const double excess = std::max(row.lower - activities_[i], activities_[i] - row.upper);
        if (excess > tableau.tolerances().feasibility && !tableau.holds(columns + i)) {
            violated_.push_back({.index = i, .value = excess});
        }
    };
    std::ranges::for_each(model.sparseRows, look);
    for (const int i : model.denseRows) {
        if (!tableau.holds(columns + i)) {
            activities_[i] =
                vectorised([&] { return dot(model.denseRow(i), point_.data(), padded(columns)); });
            counts_->work += 10 + (columns / 8);
            look(i);
        }
    }
    if (violated_.size() > rowsAtOnce) {
        std::ranges::partial_sort(violated_, violated_.begin() + rowsAtOnce, {},
                                  [](Entry row) { return std::pair(-row.value, row.index); });
        violated_.resize(rowsAtOnce);
    } else {
        tableau.confirmRows();
    }
    for (const Entry& row : violated_) {
        tableau.addRow(model, row.index, activities_[row.index], *counts_);
    }
    return !violated_.empty();
}

void DenseSimplex::perturb(const Model& model, Tableau& tableau) {
    const double size = std::max(100 * costNoise(model, tableau), 1e-10) / std::minstd_rand::max();
    for (int k = 0; k < tableau.columnCount(); ++k) {
        tableau.costs()[k] += tableau.directions()[k] * size * static_cast<double>(random_());
    }
}

} // namespace fastbranch::kernel
