// Ways to pick the integer columns that a neighbourhood leaves free.
#pragma once

#include "kernel/model.h"

#include <random>

namespace fastbranch::kernel {

// The numbers in each column's name, such as the unit and the hour; -1 where it has fewer.
using Indices = std::vector<std::vector<int>>; // by position in the name, then by column

// All in the model's own coordinates.
struct Landscape {
    std::vector<double> relaxed;
    std::vector<double> reducedCosts;
    std::vector<double> best; // empty without a solution
    Domain domain;
};

class Neighbourhoods {
public:
    // The model and the matrix must outlive it.
    Neighbourhoods(const Model& model, const Sparse& byColumn, Indices indices);

    // Kind 0 lies around the relaxation's solution, and all others around the best one.
    [[nodiscard]] int kinds() const { return fixedKinds + (2 * static_cast<int>(indices_.size())); }

    [[nodiscard]] std::vector<int> pick(int kind, std::size_t size, const Landscape& landscape,
                                        std::minstd_rand& random) const;

private:
    enum Kind : std::uint8_t { aroundLp, disagreeing, alongRows, fixedKinds };
    using Keys = std::vector<std::pair<double, int>>; // the columns with the least are freed

    void byCost(Keys& keys, const Landscape& landscape, bool ofBest, std::size_t size,
                std::minstd_rand& random) const;
    void byRows(Keys& keys, const Landscape& landscape, std::size_t size,
                std::minstd_rand& random) const;
    void byIndex(Keys& keys, int axis, bool isWindow, std::minstd_rand& random) const;

    const Model* model_;
    const Sparse* byColumn_;
    Indices indices_;
};

} // namespace fastbranch::kernel
