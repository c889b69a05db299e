// A rule's weighted sum of features, over the fractional variables of an LP.
#pragma once

#include "kernel/history.h"
#include "model/root.h"
#include "simplex/terms.h"

#include <map>
#include <string>
#include <string_view>

namespace fastbranch::kernel {

using Pair = std::array<double, 2>; // down, up

struct Candidate : Fractional {
    explicit Candidate(const Fractional& found) : Fractional(found) {}

    int origin = 0;
    Pair distance{};
    Pair penalty{}; // what the first pivot gains
    Pair gain{};    // expected, or found by strong branching
    double score = 0.0;
};

struct Feature {
    std::string_view name;
    std::string_view meaning; // empty if SCIP's nodes have the feature too
    double (*value)(const History&, const Candidate&);
    int format = 3; // of rule files, the first that had it
};

// Those that the kernel computes. Any other keeps its value from the hand-over.
std::span<const Feature> ownFeatures();

class Score {
public:
    // Without weights it takes the default ones.
    Score(const std::map<std::string, double>& given, const FrozenFeatures& frozen);

    void rate(const History& history, std::span<Candidate> candidates);
    [[nodiscard]] bool weighs(std::string_view feature) const;
    [[nodiscard]] int terms() const { return static_cast<int>(terms_.size()); }

private:
    struct Term {
        double weight;
        const Feature* feature; // null: frozen
        std::vector<double> frozen;
    };
    std::vector<Term> terms_;
    std::vector<double> values_;
};

} // namespace fastbranch::kernel
