// Records features beside what strong branching finds, for training to fit a rule to.
#pragma once

#include "branching/scorer.h"

#include <map>
#include <string_view>
#include <vector>

namespace fastbranch {

// A row for each tried candidate. The columns are "node" (counted from 0), "depth", the gains
// "down" and "up", and g(t) of each feature that the rule weighs.
using Samples = std::map<std::string_view, std::vector<double>>;

class Sampler {
public:
    // The scores must be finished. Leaves SCIP's pseudocosts and bounds as they were.
    void visit(SCIP* scip, Scorer& scorer);

    [[nodiscard]] const Samples& samples() const { return samples_; }

private:
    void record(SCIP* scip, Scorer& scorer);

    Samples samples_;
    int recorded_ = 0;
    int toSkip_ = 0;
};

} // namespace fastbranch
