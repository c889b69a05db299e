// What the rest of the plugin knows of the schedule.
#pragma once

#include "model/counts.h"
#include "schedule/meter.h"

namespace fastbranch {

// What SCIP is about to do.
enum class Moment : std::uint8_t { presolving, firstLp, cuts, heuristics, branching, node };

// Of a solve so far. The times are for reports alone.
struct Tally {
    kernel::Counts counts;
    double seconds = 0.0;       // in the kernel's turns
    double helperSeconds = 0.0; // the CPU time of the other threads
    Meter::Terms scipsTerms{};
};

} // namespace fastbranch
