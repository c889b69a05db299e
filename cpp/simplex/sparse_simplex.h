// The revised dual simplex method, with steepest-edge pricing (Forrest and Goldfarb 1992) and a
// ratio test that flips bounds (Koberstein 2005). It computes the tableau's rows as it needs them.
#pragma once

#include "simplex/basis.h"

namespace fastbranch::kernel {

// It holds only work vectors. `Relaxation` says what the functions do.
class SparseSimplex {
public:
    explicit SparseSimplex(Counts& counts) : counts_(&counts) {}

    void start(const Model& model, const Domain& domain, Basis& basis,
               std::span<const Place> places);
    Claim solve(const Model& model, const Domain& domain, Basis& basis,
                std::span<const int> changed, double limit, int steps);
    std::span<Entry> multipliers(const Model& model, const Basis& basis, const Ray& ray);
    void findFractional(const Model& model, const Basis& basis, std::vector<Fractional>& found);
    Slopes slopes(const Model& model, const Basis& basis, Fractional& one);
    void compact(const Model& model, Basis& basis, double nearness);

private:
    struct Breakpoint {
        double key;
        double size; // of the entry
        int variable;
    };
    struct Step {
        int entering = -1; // none: the ray passes the limit, or has no end
        Ray ray;
    };

    void fit(const Basis& basis);
    void priceAll(const Model& model, const Domain& domain, Basis& basis,
                  std::span<const Place> places);
    bool refactorise(Basis& basis);
    void load(const Basis& basis, int variable, double factor, Scatter& vector);
    void place(Basis& basis, int variable, bool preferUpper);
    void moveBasics(Basis& basis);
    int leavingVariable(Basis& basis);
    double findInverseRow(const Basis& basis, int variable, Packed* eta);
    void findTableauRow(const Model& model, const Basis& basis);
    Step ratioTest(const Model& model, Basis& basis, int leaving, double distance, double gap);
    bool pivot(Basis& basis, int leaving, int entering, bool toUpper);
    void perturb(const Model& model, Basis& basis);

    Counts* counts_;
    Scatter inverseRow_; // of B^-1, and then B^-1 times that
    Scatter column_;
    Scatter shifts_; // of the rows, by nonbasic variables that have moved
    Scatter products_;
    Packed weights_; // `inverseRow_` by row
    Packed row_;     // of the tableau, by variable
    Packed spike_;
    Packed eta_;
    std::vector<Entry> multipliers_;
    std::vector<Breakpoint> breakpoints_;
    std::vector<int> passed_;
    bool hasShifts_ = false;
    std::minstd_rand random_{1}; // NOLINT(bugprone-random-generator-seed): runs must repeat
};

} // namespace fastbranch::kernel
