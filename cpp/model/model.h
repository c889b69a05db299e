// A scaled program that never changes, in the forms that the search reads.
#pragma once

#include "model/lanes.h"
#include "model/lp.h"

#include <memory>

namespace fastbranch::kernel {

// Bounds of a model's columns. These and the model's rows are the truth; a tableau only advises.
struct Domain {
    Numbers lower;
    Numbers upper;
    Numbers room; // of each side, over its least activity; says only when to look at the side
};

std::pair<double, double> activityRange(std::span<const Entry> entries, const Domain& domain);

// One finite side of a sparse row: sign * activity <= limit.
struct Side {
    int row;
    double sign;
    double limit;
    double swing; // with more room than this, it bounds no column
};

inline bool isDense(long long entries, int columns) { return entries > std::max(columns / 3, 6); }

// Long rows are stored densely. Short ones are propagated.
class Model {
public:
    explicit Model(Lp scaled);

    // What is left within `domain`, with the basis in `places` (columns, then rows).
    Model(const Model& parent, const Domain& domain, std::span<const Place> places);

    [[nodiscard]] int columnCount() const { return static_cast<int>(lp.columns.size()); }
    [[nodiscard]] int rowCount() const { return static_cast<int>(lp.rows.size()); }
    [[nodiscard]] bool isDense(int row) const { return denseStart_[row] >= 0; }
    [[nodiscard]] const double* denseRow(int row) const { return &dense_[denseStart_[row]]; }
    [[nodiscard]] bool isInteger(int variable) const { return integer_[variable] != 0; }
    [[nodiscard]] Domain wholeDomain() const;
    [[nodiscard]] std::vector<Place> places() const;

    [[nodiscard]] std::size_t bytes() const {
        return (4 * sizeof(Entry) * lp.matrix.entries()) +
               bytesOf(lp.columns, lp.rows, sides, costs, magnitudes, fixedValues_, dense_);
    }

    // Values of this model's columns, as values of the first model's.
    [[nodiscard]] std::vector<double> expanded(const Numbers& values) const;

    Lp lp;
    std::vector<int> origin; // each column's number in the first model
    Numbers costs;
    std::vector<double> magnitudes; // of each row's terms, for bounding rounding errors
    double costMagnitude = 0.0;
    double largestCost = 0.0;
    double costNoise = 0.0; // a tableau's cost below this cannot be told from zero
    bool hasFreeColumn = false;
    bool lacksBounds = false;
    bool isPureInteger = true;

    Sparse byColumn; // of the sparse rows
    std::vector<int> sparseRows;
    std::vector<int> denseRows; // but for cuts, which never come back once they have left a tableau
    std::vector<Side> sides;
    Sparse watchers; // list 2j: sides that lose room as j's lower bound rises; 2j + 1: its upper

private:
    void prepare(const std::vector<bool>& dense);
    void addSides(int row, Sparse& bySide);

    std::vector<double> fixedValues_; // of the first model's columns
    std::vector<char> integer_;       // of columns, then rows
    std::vector<std::ptrdiff_t> denseStart_;
    Numbers dense_;
};

} // namespace fastbranch::kernel
