// The bounded dual simplex method, with exact steepest-edge pricing.
#pragma once

#include "kernel/ratio_test.h"

#include <random>

namespace fastbranch::kernel {

// All that it returns is a claim, to be checked by a `Proof`.
class Simplex {
public:
    enum class End : std::uint8_t { optimal, beyondLimit, unfinished };
    struct Outcome {
        End end;
        Ray ray; // that passes the limit
    };

    explicit Simplex(Counts& counts) : counts_(&counts) {}

    Outcome solve(const Model& model, const Domain& domain, Tableau& tableau, double limit,
                  int steps);

private:
    bool isWithinTolerance(const Model& model, const Tableau& tableau, const Ray& ray, double miss);
    bool addViolatedRows(const Model& model, const Domain& domain, Tableau& tableau);
    void perturb(const Model& model, Tableau& tableau);

    Counts* counts_;
    RatioTest ratioTest_;
    Numbers point_;
    std::vector<double> activities_;
    std::vector<Entry> violated_;
    std::minstd_rand random_{1}; // NOLINT(bugprone-random-generator-seed): runs must repeat
};

} // namespace fastbranch::kernel
