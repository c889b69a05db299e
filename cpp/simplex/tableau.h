// A dense simplex tableau: how each basic variable moves with each nonbasic one.
//
// Variables are the model's columns and then its rows' activities. Fixed columns drop out, and so
// do rows that are far from tight, so a tableau shrinks on the way down a tree.
#pragma once

#include "model/counts.h"
#include "simplex/cells.h"
#include "simplex/terms.h"

#include <functional>
#include <limits>
#include <random>

namespace fastbranch::kernel {

struct Slot {
    double value;
    double lower;
    double upper;
    float norm; // of a basic variable's row, squared
    int variable;
};

class Tableau {
public:
    // From the model's own rows. Whatever makes the basis singular is left out of it.
    void factorise(const Model& model, const Domain& domain, std::span<const Place> places,
                   Counts& counts);
    [[nodiscard]] std::vector<Place> places(const Model& model) const;

    [[nodiscard]] bool isDualFeasible(const Model& model) const;
    [[nodiscard]] bool mayFix(const Model& model, double gap) const;
    [[nodiscard]] std::vector<double> reducedCosts(const Model& model) const;
    [[nodiscard]] int freeColumns() const { return columnCount(); }
    [[nodiscard]] int mostSteps() const;
    [[nodiscard]] long long copyWork() const;
    [[nodiscard]] double factorWork(const Model& model) const;
    void spoil(const std::function<double()>& error, std::minstd_rand& random);

    // Takes over the domain's bounds of these columns.
    void follow(const Domain& domain, std::span<const int> changed, Counts& counts);

    // Moves a nonbasic variable to its other bound.
    void flip(int column, Counts& counts);

    // Exchanges the two variables. The one that leaves goes to the bound that is named.
    void pivot(int row, int column, bool toUpper, Counts& counts);

    void addRow(const Model& model, int row, double activity, Counts& counts);
    [[nodiscard]] bool holds(int variable) const { return seats_[variable] != absent; }

    // Drops fixed columns, and the rows with more slack than `nearness` that may be left out.
    void compact(const Model& model, double nearness, Counts& counts);

    // Lets free columns enter from whichever side helps this row.
    void aimFreeColumns(int row, double sign);

    void values(const Model& model, const Domain& domain, Numbers& all) const;
    // Writes into `storage`, and returns the part that it used.
    std::span<Entry> multipliers(const Model& model, const Ray& ray,
                                 std::vector<Entry>& storage) const;

    [[nodiscard]] int rowCount() const { return static_cast<int>(basics_.size()); }
    [[nodiscard]] int columnCount() const { return static_cast<int>(nonbasics_.size()); }
    [[nodiscard]] int stride() const { return stride_; }
    [[nodiscard]] std::span<Slot> basics() { return basics_; }
    [[nodiscard]] std::span<const Slot> basics() const { return basics_; }
    [[nodiscard]] std::span<const Slot> nonbasics() const { return nonbasics_; }
    [[nodiscard]] double objective() const { return objective_; }
    [[nodiscard]] std::size_t bytes() const {
        return doubles_.bytes() + singles_.bytes() +
               bytesOf(costs_, directions_, basics_, nonbasics_, seats_);
    }

    // Whether a row that is left out may have become violated since `confirmRows`.
    [[nodiscard]] bool mayViolateRows() const { return absentRows_ > 0 && moved_; }
    void confirmRows() { moved_ = false; }

    [[nodiscard]] double* costs() { return costs_.data(); }
    [[nodiscard]] const double* costs() const { return costs_.data(); }
    // 1 if a nonbasic variable can rise, -1 if it can fall, 0 if it is fixed.
    [[nodiscard]] const double* directions() const { return directions_.data(); }

    // Frees the entries. Only `places` and `factorise` may follow.
    void shed() {
        doubles_ = {};
        singles_ = {};
        shed_ = true;
    }
    [[nodiscard]] bool isShed() const { return shed_; }

    // Halves the entries' size, until the next factorisation.
    void useSinglePrecision();
    [[nodiscard]] bool isSingle() const { return single_; }
    [[nodiscard]] const Tolerances& tolerances() const { return single_ ? coarse : inDoubles; }

    // Calls `body` with a pointer to the row's entries, in either precision. The later rows follow.
    template <typename Body> auto withRow(int row, Body body) {
        const std::size_t start = std::size_t{1} * row * stride_;
        return single_ ? body(singles_.data() + start) : body(doubles_.data() + start);
    }
    template <typename Body> [[nodiscard]] auto withRow(int row, Body body) const {
        const std::size_t start = std::size_t{1} * row * stride_;
        return single_ ? body(singles_.data() + start) : body(doubles_.data() + start);
    }
    [[nodiscard]] double entry(int row, int column) const {
        return withRow(row, [&](const auto* entries) -> double { return entries[column]; });
    }
    // In blocks of a cache line.
    [[nodiscard]] int blocks() const { return stride_ / blockLength(); }

private:
    static constexpr int absent = std::numeric_limits<int>::min();
    static constexpr Tolerances coarse{
        .feasibility = 1e-4, .integrality = 1e-3, .pivot = 1e-3, .zero = 1e-6};

    [[nodiscard]] int blockLength() const { return single_ ? 2 * blockSize : blockSize; }
    void resizeCells();
    template <typename Real>
    void exchange(Real* first, int row, int column, double change, Counts& counts);
    void place(int column, bool preferUpper, Counts& counts);
    void dropRows(const Model& model, double nearness);
    void dropColumns(const Model& model, Counts& counts);

    Cells<double> doubles_; // one of these two is empty
    Cells<float> singles_;
    Numbers costs_;
    Numbers directions_;
    std::vector<Slot> basics_;
    std::vector<Slot> nonbasics_;
    std::vector<int> seats_; // of each variable: its column, or -1 - its row
    double objective_ = 0.0;
    int stride_ = 0;
    int absentRows_ = 0;
    bool moved_ = true;
    bool single_ = false;
    bool shed_ = false;
};

// A reduced cost below this cannot be told from zero.
inline double costNoise(const Model& model, const Tableau& tableau) {
    return tableau.isSingle() ? 1e-8 * model.largestCost : model.costNoise;
}

} // namespace fastbranch::kernel
