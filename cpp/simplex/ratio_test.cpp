#include "simplex/ratio_test.h"

#include <bit>

namespace fastbranch::kernel {
namespace {

constexpr std::uint64_t indexMask = (1U << 20U) - 1;

// A key's last bits hold its column, so that the largest key says where it is.
[[gnu::always_inline]] inline Lanes tagged(const Lanes& keys, const Bits& columns) {
    return reinterpret_cast<Lanes>((reinterpret_cast<Bits>(keys) & ~indexMask) | columns);
}

} // namespace

// A key is the inverse of a column's ratio. The noise that is added to each cost makes a large
// pivot win among near ties, as in Harris's test.
RatioTest::Step RatioTest::run(const Tableau& tableau, int row, double distance, double gap,
                               double noise, Counts& counts) {
    const int width = tableau.stride();
    keys_.resize(std::max<std::size_t>(keys_.size(), width));
    passed_.clear();
    const double sign = std::copysign(1.0, distance);
    const double cushion = std::max(10 * noise, leastCostNoise);
    const double smallestPivot = tableau.tolerances().pivot;
    const double* costs = tableau.costs();
    const double* directions = tableau.directions();
    double* keys = keys_.data();
    counts.work += 30 + (width / 2);
    return tableau.withRow(row, [&](const auto* entries) {
        return vectorised([&] {
            Lanes best{};
            Bits columns{0, 1, 2, 3};
            for (int k = 0; k < width; k += laneCount, columns += laneCount) {
                const Lanes help = sign * doublesAt(entries + k) * lanesAt(directions + k);
                const Lanes cost = larger(lanesAt(costs + k) * lanesAt(directions + k), Lanes{});
                lanesAt(keys + k) =
                    help > smallestPivot ? tagged(help / (cost + cushion), columns) : Lanes{};
                best = larger(best, lanesAt(keys + k));
            }
            double left = std::abs(distance);
            double step = 0.0;
            while (largestOf(best) > 0.0) {
                const double key = largestOf(best);
                const auto column = static_cast<int>(std::bit_cast<std::uint64_t>(key) & indexMask);
                const double size = std::abs(entries[column]);
                const double next = std::max(costs[column] * directions[column] / size, step);
                gap -= left * (next - step);
                step = next;
                const Slot& slot = tableau.nonbasics()[column];
                left -= size * (slot.upper - slot.lower);
                if (gap < 0.0 || left <= tableau.tolerances().feasibility / 10) {
                    return Step{.column = gap < 0.0 ? -1 : column,
                                .ray = {.row = row, .step = sign * step}};
                }
                passed_.push_back(column);
                best = Lanes{};
                Lanes other{};
                for (int k = 0; k < width; k += blockSize) {
                    const Lanes first = lanesAt(keys + k);
                    const Lanes second = lanesAt(keys + k + laneCount);
                    best = larger(best, first < key ? first : Lanes{});
                    other = larger(other, second < key ? second : Lanes{});
                }
                best = larger(best, other);
                counts.work += 20 + (width / 8);
            }
            return Step{.column = -1, .ray = {.row = row, .step = sign, .endless = true}};
        });
    });
}

void RatioTest::prepareSlopes(const Tableau& tableau, double noise) {
    keys_.resize(std::max<std::size_t>(keys_.size(), tableau.stride()));
    vectorised([&] {
        for (int k = 0; k < tableau.stride(); k += laneCount) {
            const Lanes direction = lanesAt(tableau.directions() + k);
            const Lanes cost = lanesAt(tableau.costs() + k) * direction;
            lanesAt(&keys_[k]) = direction / larger(cost, spread(std::max(noise, leastCostNoise)));
        }
    });
}

Slopes RatioTest::slopes(const Tableau& tableau, int row) const {
    const double* keys = keys_.data();
    return tableau.withRow(row, [&](const auto* entries) {
        return vectorised([&] {
            Lanes up = spread(1.0 / unbounded);
            Lanes down = up;
            for (int k = 0; k < tableau.stride(); k += laneCount) {
                const Lanes ease = doublesAt(entries + k) * lanesAt(keys + k);
                up = larger(up, ease);
                down = larger(down, -ease);
            }
            return Slopes{.down = 1.0 / largestOf(down), .up = 1.0 / largestOf(up)};
        });
    });
}

} // namespace fastbranch::kernel
