// The sparse LU factors of a basis, by Markowitz's rule with a threshold (Suhl and Suhl 1990).
//
// The rows are A x - s = 0, so the variables are the columns and then the rows' activities. Pivots
// are numbered in the order of elimination, and both factors are stored by those positions.
#pragma once

#include "model/counts.h"
#include "simplex/scatter.h"

namespace fastbranch::kernel {

// With ones on its diagonal, which are left out.
struct Triangle {
    Triangle() = default;
    explicit Triangle(Sparse entries);

    Sparse lists;
    Bitmap used; // the lists that are not empty
};

struct Lu {
    // Columns that depend on the others are left out, and rows' activities fill their places.
    // So are all that remain once the factors have filled in so far that they take too long.
    Lu(const Sparse& byColumn, int rows, std::span<const int> basic);

    [[nodiscard]] int size() const { return static_cast<int>(variables.size()); }
    [[nodiscard]] std::size_t bytes() const;

    std::vector<int> variables;
    std::vector<int> rowAt;
    std::vector<int> positionOfRow;
    std::vector<double> inverses; // of the pivots, by which the upper factor's columns are scaled
    Triangle lowerByColumn;
    Triangle lowerByRow;
    Triangle upperByColumn;
    Triangle upperByRow;
    bool isAsGiven = true;
    long long work = 0; // that it took
};

} // namespace fastbranch::kernel
