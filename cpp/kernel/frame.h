// The kernel's own coordinates, in which its arithmetic is at its best.
//
// Columns that lie far from zero, such as times in Unix seconds, are shifted to it. Rows and
// continuous columns are scaled by powers of two, which is exact.
#pragma once

#include "model/lp.h"

namespace fastbranch::kernel {

class Frame {
public:
    explicit Frame(const Lp& lp);

    // That program, or the same with other rows and narrower bounds.
    [[nodiscard]] Lp inward(Lp lp) const;

    [[nodiscard]] std::vector<double> inward(std::span<const double> point) const;
    void outward(std::span<double> point) const;

    // By which it scales this row of the host.
    [[nodiscard]] double factorOf(std::span<const Entry> row) const;

    // The host wants solutions below `cutoff`. The kernel wants those below this.
    [[nodiscard]] double limitFor(double cutoff) const;
    // Each errs to the side on which a bound stays valid, or a wanted bound is reached.
    [[nodiscard]] double inwardBound(double bound, double side = -unbounded) const;
    [[nodiscard]] double outwardBound(double bound) const;

private:
    void shift(Lp& lp) const;
    void scale(Lp& lp) const;

    std::vector<double> shifts_;
    std::vector<double> units_;
    long double offset_ = 0.0L; // of the objective, by the shifts
    double epsilon_;
    bool whole_;
};

} // namespace fastbranch::kernel
