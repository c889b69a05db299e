// A node's LP. This is all that the search knows of the simplex method.
//
// An LP is kept in one of two forms, chosen whenever it is started. A dense `Tableau` is the faster
// while it has few entries for each nonzero of the matrix. Otherwise it is a factorised `Basis`. So
// a large model starts sparse, and its subtrees turn dense as they shrink.
#pragma once

#include "simplex/dense_simplex.h"
#include "simplex/sparse_simplex.h"

#include <variant>

namespace fastbranch::kernel {

// Where a solve has ended. A copy saves it.
class WarmStart {
public:
    [[nodiscard]] double objective() const;
    // Of the columns, and then the rows.
    [[nodiscard]] std::vector<Place> places(const Model& model) const;
    // The solution, in the first entries.
    void values(const Model& model, const Domain& domain, Numbers& all) const;
    [[nodiscard]] std::vector<double> reducedCosts(const Model& model) const;
    // Whether an integer column's range costs more than the gap.
    [[nodiscard]] bool mayFix(const Model& model, double gap) const;
    [[nodiscard]] int freeColumns() const;

    // After so many, the simplex method is taken to be lost.
    [[nodiscard]] int mostSteps() const;
    [[nodiscard]] std::size_t bytes() const;
    [[nodiscard]] long long copyWork() const;
    // About the work of starting it anew.
    [[nodiscard]] double factorWork(const Model& model) const;

    // Frees most of its memory. Only `places` may follow, for a new start.
    void shed();
    [[nodiscard]] bool isShed() const;

    // Where it pays, it goes on in single precision until its next start.
    void roughen(const Model& model);
    [[nodiscard]] bool isRough() const;
    [[nodiscard]] bool isSparse() const { return std::holds_alternative<Basis>(form_); }

    // For tests of the proofs: puts errors into it.
    void spoil(std::minstd_rand& random);

private:
    friend class Relaxation;
    std::variant<Tableau, Basis> form_;
};

// One thread's solver.
class Relaxation {
public:
    // `densest` is the most entries of a tableau for each nonzero.
    Relaxation(double densest, Counts& counts)
        : densest_(densest), dense_(counts), sparse_(counts) {}

    // From the model's own basis. With `mayDiscard`, from that of all slacks if only that one is
    // dual feasible.
    void start(const Model& model, const Domain& domain, WarmStart& lp, bool mayDiscard);

    // `changed` are the columns whose bounds have moved.
    Claim solve(const Model& model, const Domain& domain, WarmStart& lp,
                std::span<const int> changed, double limit, int steps);

    // Valid until the next call.
    std::span<Entry> multipliers(const Model& model, const WarmStart& lp, const Ray& ray);
    std::span<const Fractional> fractional(const Model& model, const WarmStart& lp);
    // After `fractional`. It makes the norm exact. On a sparse LP each costs half a pivot.
    Slopes slopes(const Model& model, const WarmStart& lp, Fractional& one);

    // Makes copies cheaper. Rows with more slack than `nearness` may be set aside until they are
    // violated. The numbers of the tableau's rows change.
    void compact(const Model& model, WarmStart& lp, double nearness);

private:
    decltype(auto) with(auto& lp, auto act);

    double densest_;
    DenseSimplex dense_;
    SparseSimplex sparse_;
    std::vector<Fractional> fractional_;
};

} // namespace fastbranch::kernel
