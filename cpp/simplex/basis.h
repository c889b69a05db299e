// The state of the revised simplex method: each variable's value and reduced cost, and the factors.
// It takes memory in proportion to the nonzeros, where a `Tableau` takes rows times columns.
#pragma once

#include "simplex/factor.h"
#include "simplex/terms.h"

#include <functional>
#include <random>

namespace fastbranch::kernel {

// The variables are the model's columns and then its rows' activities. A basic variable's number
// also names its row of the tableau.
struct Basis {
    struct Variable {
        double value;
        double lower;
        double upper;
        double price; // nonbasic: its reduced cost. Basic: the squared norm of its row of B^-1.

        [[nodiscard]] double excess() const { return std::max(lower - value, value - upper); }
    };

    [[nodiscard]] bool isBasic(int variable) const { return positions[variable] >= 0; }
    [[nodiscard]] int columnCount() const { return byColumn->lists(); }
    [[nodiscard]] int rowCount() const {
        return static_cast<int>(variables.size()) - columnCount();
    }

    // As for a `Tableau`.
    [[nodiscard]] double objective() const { return cost; }
    [[nodiscard]] std::vector<Place> places(const Model& model) const;
    [[nodiscard]] bool isDualFeasible(const Model& model) const;
    [[nodiscard]] bool mayFix(const Model& model, double gap) const;
    [[nodiscard]] std::vector<double> reducedCosts(const Model& model) const;
    void values(const Model& model, const Domain& domain, Numbers& all) const;
    [[nodiscard]] int freeColumns() const;
    [[nodiscard]] int mostSteps() const;
    [[nodiscard]] std::size_t bytes() const;
    [[nodiscard]] long long copyWork() const;
    [[nodiscard]] double factorWork(const Model& model) const;
    void shed();
    [[nodiscard]] bool isShed() const { return factor.isEmpty(); }
    void spoil(const std::function<double()>& error, std::minstd_rand& random);

    std::shared_ptr<const Sparse> byColumn;
    Factor factor;
    std::vector<Variable> variables;
    std::vector<int> positions;          // in the factors; -1 if it is nonbasic
    std::vector<std::int8_t> directions; // 1 if it can rise, -1 if it can fall, 0 if fixed or basic
    Bitmap suspects;                     // hold all basic variables that are out of bounds
    double cost = 0.0;
};

} // namespace fastbranch::kernel
