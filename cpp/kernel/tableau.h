// A dense simplex tableau: how each basic variable moves with each nonbasic one.
//
// Variables are the model's columns and then its rows' activities. Fixed columns drop out, and so
// do rows that are far from tight, so a tableau shrinks on the way down a tree.
#pragma once

#include "kernel/counts.h"
#include "kernel/model.h"

#include <limits>

namespace fastbranch::kernel {

struct Slot {
    double value;
    double lower;
    double upper;
    float norm; // of a basic variable's row, squared
    int variable;
};

// Row multipliers that a tableau suggests: the duals, after a step along one of its rows.
struct Ray {
    int row = -1;         // none: the duals as they are
    double step = 0.0;    // positive if the row's variable has to rise
    bool endless = false; // the direction alone, to prove infeasibility
};

class Tableau {
public:
    // From the model's own rows. Whatever makes the basis singular is left out of it.
    void factorise(const Model& model, const Domain& domain, std::span<const Place> places,
                   Counts& counts);
    [[nodiscard]] std::vector<Place> places(const Model& model) const;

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
    [[nodiscard]] std::size_t bytes() const { return cells_.capacity() * sizeof(double); }

    // Whether a row that is left out may have become violated since `confirmRows`.
    [[nodiscard]] bool mayViolateRows() const { return absentRows_ > 0 && moved_; }
    void confirmRows() { moved_ = false; }

    [[nodiscard]] double* costs() { return line(0); }
    [[nodiscard]] const double* costs() const { return line(0); }
    // 1 if a nonbasic variable can rise, -1 if it can fall, 0 if it is fixed.
    [[nodiscard]] const double* directions() const { return line(1); }
    [[nodiscard]] double* row(int index) { return line(index + headerLines); }
    [[nodiscard]] const double* row(int index) const { return line(index + headerLines); }

private:
    static constexpr int headerLines = 2;
    static constexpr int absent = std::numeric_limits<int>::min();

    [[nodiscard]] double* line(int index) {
        return cells_.data() + (std::size_t{1} * index * stride_);
    }
    [[nodiscard]] const double* line(int index) const {
        return cells_.data() + (std::size_t{1} * index * stride_);
    }
    void resizeCells() { cells_.resize(std::size_t{1} * (rowCount() + headerLines) * stride_); }
    void place(int column, bool preferUpper, Counts& counts);
    void dropRows(const Model& model, double nearness);
    void dropColumns(const Model& model, Counts& counts);

    Numbers cells_;
    std::vector<Slot> basics_;
    std::vector<Slot> nonbasics_;
    std::vector<int> seats_; // of each variable: its column, or -1 - its row
    double objective_ = 0.0;
    int stride_ = 0;
    int absentRows_ = 0;
    bool moved_ = true;
};

} // namespace fastbranch::kernel
