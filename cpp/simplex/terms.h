// What the two simplex methods say about an LP. All of it is a claim, for a `Proof` to check.
#pragma once

#include "model/model.h"

namespace fastbranch::kernel {

// Row multipliers: the duals, after a step along one row of the tableau.
struct Ray {
    int row = -1;         // none: the duals as they are
    double step = 0.0;    // positive if the row's variable has to rise
    bool endless = false; // the direction alone, to prove infeasibility
};

struct Claim {
    enum class End : std::uint8_t { optimal, beyondLimit, unfinished };
    End end;
    Ray ray; // that passes the limit
};

// An integer column whose value is not whole.
struct Fractional {
    int row; // of the tableau
    int column;
    double value;
    double norm; // of that row, squared
};

// The least rise of the objective for each unit that a basic variable moves, in either direction.
struct Slopes {
    double down;
    double up;
};

struct Tolerances {
    double feasibility;
    double integrality;
    double pivot;
    double zero;
};

inline constexpr Tolerances inDoubles{
    .feasibility = 1e-8, .integrality = 1e-7, .pivot = 1e-7, .zero = 1e-12};

inline constexpr double leastCostNoise = 1e-12;
inline constexpr long long longestNode = 300'000'000; // in work

inline bool isFractional(double value, double lower, double upper, double integrality) {
    const double fraction = value - std::floor(value);
    return std::min(fraction, 1.0 - fraction) > integrality && value > lower && value < upper;
}

// A row that misses its bound by so little could not be proven to, and the host may well accept it.
// `multipliers` is called only if the ray is endless.
bool isWithinTolerance(const Model& model, const Ray& ray, double miss, double feasibility,
                       auto multipliers) {
    if (miss > 1e-2) {
        return false;
    }
    double allowed = 10 * feasibility;
    if (ray.endless) {
        for (const auto& [i, multiplier] : multipliers()) {
            allowed += 1.01 * std::abs(multiplier) * model.lp.rows[i].tolerance;
        }
    }
    return miss <= allowed;
}

// Only a move to its other bound mends a reduced cost of the wrong sign, so a row needs two.
inline void boundByActivity(std::span<const Entry> row, const Domain& domain, double& lower,
                            double& upper) {
    const auto [least, most] = activityRange(row, domain);
    lower = isFinite(lower) ? lower : std::min(least, upper);
    upper = isFinite(upper) ? upper : std::max(most, lower);
}

} // namespace fastbranch::kernel
