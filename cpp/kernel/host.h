#pragma once

#include "model/lp.h"

namespace fastbranch::kernel {

// Whoever owns the problem, and judges its solutions. It is only called on its own thread.
class Host {
public:
    virtual ~Host() = default;

    // Only solutions that cost less are wanted. It never rises.
    virtual double cutoff() = 0;
    // A bound that would end the solve short of the cutoff.
    virtual double sufficientBound() { return unbounded; }
    // Whether it is feasible.
    virtual bool offer(std::span<const double> solution) = 0;
    // Asked many times a millisecond, and after each offer.
    virtual bool shouldStop() = 0;
};

} // namespace fastbranch::kernel
