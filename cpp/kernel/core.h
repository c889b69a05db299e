// The part of a program that can hold a solution below a limit.
//
// The host's row multipliers prove that most columns must stay at a bound, since their reduced
// costs exceed the gap. What is left is often small enough for a tableau, whatever the whole is.
// It holds only under that limit.
#pragma once

#include "kernel/propagator.h"

#include <optional>

namespace fastbranch::kernel {

// What the multipliers prove by themselves.
double boundByDuals(const Model& whole, Counts& counts);

// None if nothing lies below the limit.
std::optional<Model> coreOf(const Model& whole, double limit, Counts& counts);

// Propagates the changes that are pending, makes bounds of the rows that have one column left, and
// leaves out all that is decided. None if that shows the domain to be empty.
std::optional<Model> reduced(const Model& whole, Domain& domain, Propagator& propagator,
                             std::vector<Place> places, Counts& counts);

} // namespace fastbranch::kernel
