// The dual simplex method on a dense tableau, with exact steepest-edge pricing.
#pragma once

#include "simplex/ratio_test.h"

#include <random>

namespace fastbranch::kernel {

// It holds only work vectors. `Relaxation` says what the functions do.
class DenseSimplex {
public:
    explicit DenseSimplex(Counts& counts) : counts_(&counts) {}

    void start(const Model& model, const Domain& domain, Tableau& tableau,
               std::span<const Place> places) {
        tableau.factorise(model, domain, places, *counts_);
    }
    Claim solve(const Model& model, const Domain& domain, Tableau& tableau,
                std::span<const int> changed, double limit, int steps);
    std::span<Entry> multipliers(const Model& model, const Tableau& tableau, const Ray& ray) {
        return tableau.multipliers(model, ray, multipliers_);
    }
    void findFractional(const Model& model, const Tableau& tableau, std::vector<Fractional>& found);
    Slopes slopes(const Model& /*model*/, const Tableau& tableau, const Fractional& one) {
        counts_->work += tableau.stride() / 6;
        return ratioTest_.slopes(tableau, one.row);
    }
    void compact(const Model& model, Tableau& tableau, double nearness) {
        tableau.compact(model, nearness, *counts_);
    }

private:
    bool addViolatedRows(const Model& model, const Domain& domain, Tableau& tableau);
    void perturb(const Model& model, Tableau& tableau);

    Counts* counts_;
    RatioTest ratioTest_;
    Numbers point_;
    std::vector<double> activities_;
    std::vector<Entry> violated_;
    std::vector<Entry> multipliers_;
    std::minstd_rand random_{1}; // NOLINT(bugprone-random-generator-seed): runs must repeat
};

} // namespace fastbranch::kernel
