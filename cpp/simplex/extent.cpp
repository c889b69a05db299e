#include "simplex/extent.h"

#include "model/model.h"

namespace fastbranch::kernel {
namespace {

constexpr double mostColumns = 1e6;     // see the ratio test
constexpr double copiesInMemory = 12.0; // a tableau is of no use with room for fewer
constexpr double entriesForANonzero = 10.0;
constexpr double cachedLength = 6000.0; // a tableau that fits the near caches is the faster anyway
constexpr double workForANonzero = 400.0;

} // namespace

double Extent::entries() const {
    return isSparse ? entriesForANonzero * length : columns * (rows + 1);
}

bool Extent::fits(double mostEntries, std::size_t memory) const {
    return entries() <= mostEntries && columns < mostColumns &&
           copiesInMemory * sizeof(double) * entries() <= static_cast<double>(memory);
}

double Extent::setUpWork() const {
    return isSparse ? workForANonzero * length : factorWork(rows, columns, 4 * nonzeros);
}

Extent extentOf(const Lp& lp, double densest) {
    Extent extent{.nonzeros = static_cast<double>(lp.matrix.entries())};
    bool hasBasis = false;
    for (const Column& column : lp.columns) {
        extent.columns += column.lower < column.upper || column.place == Place::basic ? 1 : 0;
        hasBasis = hasBasis || column.place == Place::basic;
    }
    for (int i = 0; i < lp.matrix.lists(); ++i) {
        const Row& row = lp.rows[i];
        const bool stays =
            !row.cut && isDense(std::ssize(lp.matrix[i]), static_cast<int>(lp.columns.size()));
        const double chance = hasBasis ? 0.0 : 0.5; // of an inequality's being tight
        extent.rows += stays || row.place != Place::basic || row.lower == row.upper ? 1.0 : chance;
    }
    extent.rows = hasBasis ? extent.rows : std::min(extent.rows, 2 * extent.columns);
    extent.length = extent.nonzeros + extent.columns + lp.matrix.lists();
    extent.isSparse = extent.entries() > densest * (extent.length + cachedLength);
    return extent;
}

double factorWork(double tightRows, double columns, double nonzeros) {
    return 3000 + (15 * nonzeros) + (tightRows * (100 + columns + (tightRows * columns / 10)));
}

} // namespace fastbranch::kernel
