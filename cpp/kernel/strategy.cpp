#include "kernel/strategy.h"

#include <array>

namespace fastbranch::kernel {
namespace {

// The one list of knobs. The rule file and Python read names, ranges and meanings from here.
// NOLINTBEGIN(modernize-use-designated-initializers): a table
constexpr auto knobs = std::to_array<Knob>({
    {"share", &Strategy::share, 0.01, 1, "its share of the work until it has shown its speed"},
    {"size", &Strategy::size, 0, 1e7, "the most entries in a tableau that it takes"},
    {"opening", &Strategy::opening, 0, 1e3,
     "its turn in presolving, over the work that is left of that", 4},
    {"rooting", &Strategy::rooting, 0, 100, "its most work at the root, over SCIP's", 4},
    {"boldness", &Strategy::boldness, 0, 8, "the power of a lead by which the shares shift", 4},
    {"renewal", &Strategy::renewal, 0, 1e3,
     "the gain of cuts, over its own, at which it takes the LP anew", 4},
    {"idling", &Strategy::idling, 0.01, 1,
     "the most work for a plugin of SCIP's that yields nothing", 4},
    {"lns", &Strategy::lns, 0, 10, "the work for sub-models, over SCIP's, while they pay", 4},
    {"tableau", &Strategy::tableau, 0, 1e9, "the most entries of a dense tableau for each nonzero",
     4},
    {"nearness", &Strategy::nearness, 0, 1e9, "the slack up to which a row stays in the tableau"},
    {"propagation", &Strategy::propagation, 0, 1, "from 0.5 on, sparse rows tighten bounds"},
    {"conflicts", &Strategy::conflicts, 0, 1e3,
     "the proofs of closed nodes that it keeps for others", 4},
    {"reliability", &Strategy::reliability, 0, 1e9, "observations before a pseudocost is trusted"},
    {"probing", &Strategy::probing, 0, 1, "the most work for strong branching"},
    {"probe_steps", &Strategy::probeSteps, 1, 1e4, "the most pivots in each of those"},
    {"penalty", &Strategy::penalty, 0, 10, "the one-pivot penalty's weight in an expected gain"},
    {"up_first", &Strategy::upFirst, -1, 1,
     "the first child: -1 down, 1 up, 0 the one with the smaller gain"},
    {"growth", &Strategy::growth, 1.5, 1e9, "how much more work each pass aims at than the last"},
    {"improving", &Strategy::improving, 0, 0.95, "the most work for neighbourhoods of solutions"},
});
// NOLINTEND(modernize-use-designated-initializers)

} // namespace

std::span<const Knob> allKnobs() { return knobs; }

const std::map<std::string, double>& defaultWeights() {
    static const std::map<std::string, double> weights{
        {"rel_score", 1.0}, {"row_norm", -0.3}, {"cutoff", 0.2}, {"inference", 0.1}};
    return weights;
}

} // namespace fastbranch::kernel
