// Ways to pick the integer columns that a neighbourhood leaves free.
#pragma once

#include "kernel/submodel.h"

#include <random>

namespace fastbranch::kernel {

// The numbers in each column's name, such as the unit and the hour; -1 where it has fewer.
using Indices = std::vector<std::vector<int>>; // by position in the name, then by column

// All in the model's own coordinates. Each part is replaced whole, so a round can keep its own.
struct Landscape {
    std::shared_ptr<const Terrain> terrain;
    std::shared_ptr<const LpSolution> relaxed;
    std::shared_ptr<const std::vector<double>> best; // null without a solution
};

class Neighbourhoods {
public:
    // All but the first lie around the best solution. The indices add more kinds.
    enum Kind : std::uint8_t { aroundLp, disagreeing, alongRows, fixedKinds };

    explicit Neighbourhoods(Indices indices) : indices_(std::move(indices)) {}

    [[nodiscard]] int kinds() const { return fixedKinds + (2 * static_cast<int>(indices_.size())); }

    [[nodiscard]] std::vector<int> pick(int kind, std::size_t size, const Landscape& landscape,
                                        std::minstd_rand& random) const;

private:
    using Keys = std::vector<std::pair<double, int>>; // the columns with the least are freed

    static void byCost(Keys& keys, const Landscape& landscape, bool ofBest, std::size_t size,
                       std::minstd_rand& random);
    static void byRows(Keys& keys, const Landscape& landscape, std::size_t size,
                       std::minstd_rand& random);
    void byIndex(Keys& keys, int axis, bool isWindow, std::minstd_rand& random) const;

    Indices indices_;
};

} // namespace fastbranch::kernel
