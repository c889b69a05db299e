#include "kernel/extent.h"

#include "kernel/node.h"

namespace fastbranch::kernel {
namespace {

constexpr double mostColumns = 1e6;     // see the ratio test
constexpr double copiesInMemory = 12.0; // a tableau is of no use with room for fewer

} // namespace

bool Extent::fits(double mostEntries, std::size_t memory) const {
    return entries() <= mostEntries && columns < mostColumns &&
           copiesInMemory * sizeof(double) * entries() <= static_cast<double>(memory);
}

double Extent::setUpWork() const { return factorWork(rows, columns, 4 * nonzeros); }

Extent extentOf(const Lp& lp) {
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
    return extent;
}

} // namespace fastbranch::kernel
