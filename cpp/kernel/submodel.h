// What is left of a large program once most of its columns are fixed.
#pragma once

#include "kernel/propagator.h"

#include <optional>
#include <utility>

namespace fastbranch::kernel {

// A whole program, for searches that prove nothing: costs get a bound where they lack one.
struct Terrain {
    explicit Terrain(Lp scaled);

    Model model;
    Sparse byColumn; // without the cuts, which would link everything
};

// Frees the `free` integer columns, and the continuous ones that are nearest to them along the
// rows. All others are fixed at `centre`, as far as propagation allows. None if that is infeasible.
// Unless the centre `isFeasible`, all continuous columns stay free.
std::optional<Model> cutOut(const Terrain& terrain, std::span<const int> free,
                            std::span<const double> centre, bool isFeasible, Counts& counts);

// Breadth first from the columns in `queue`, along the rows that `passes`. `goesOn` gets each new
// column, and may add it to the queue.
template <typename Passes, typename Visit>
void walkRows(const Lp& lp, const Sparse& byColumn, std::vector<int> queue, Passes passes,
              Visit goesOn) {
    std::vector<char> isMet(lp.columns.size(), 0);
    std::vector<char> isCrossed(lp.rows.size(), 0);
    for (const int j : queue) {
        isMet[j] = 1;
    }
    for (std::size_t next = 0; next < queue.size(); ++next) {
        for (const Entry& row : byColumn[queue[next]]) {
            if (std::exchange(isCrossed[row.index], 1) != 0 || !passes(row.index)) {
                continue;
            }
            for (const Entry& column : lp.matrix[row.index]) {
                if (std::exchange(isMet[column.index], 1) == 0 && !goesOn(column.index, queue)) {
                    return;
                }
            }
        }
    }
}

} // namespace fastbranch::kernel
