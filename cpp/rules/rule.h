// What a rule holds. rules/parser.cpp fills it.
#pragma once

#include "branching/classes.h"
#include "branching/weights.h"
#include "guard/guard.h"
#include "schedule/options.h"
#include "scip/solver.h"

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace fastbranch {

struct Rule : Weights {
    void useThreads(long long threads) {
        if (threads < 1 || threads > mostThreads) {
            throw std::invalid_argument("threads must be from 1 to " + std::to_string(mostThreads) +
                                        ", not " + std::to_string(threads));
        }
        if (kernel) {
            kernel->threads = static_cast<int>(threads);
        } else if (threads > 1) {
            throw std::invalid_argument(
                "only the kernel uses several threads in one solve, and this "
                "rule has none; the shipped rule 'general' has");
        }
    }

    bool branches = true; // false: SCIP's own rules choose the variable
    Priorities priorities;
    int lazyRows = 0;      // rows of at most so many terms enter the LP only when violated
    Parameters parameters; // its settings, and what else SCIP's parameters carry out
    std::optional<KernelOptions> kernel;
    std::optional<Guard> guard;
    std::vector<std::string> warnings; // of what the parser left out
};

} // namespace fastbranch
