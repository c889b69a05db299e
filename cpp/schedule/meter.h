// What SCIP has done, in the kernel's unit of work: about a nanosecond, but counted and not timed.
//
// The work is a weighted sum of SCIP's own counters, each times a size of the model. The weights
// are fitted to measured times by bench/rates.py.
#pragma once

#include "scip/api.h"

#include <array>
#include <string_view>

namespace fastbranch {

class Meter {
public:
    enum Term : std::uint8_t {
        iterationsBySize,
        iterationsByNonzeros,
        lpsBySize,
        nodes,
        presolvingRoundsByNonzeros,
        runs,
        runsByNonzeros,
        aggregationsByRows,
        otherSeparationsBySize,
        termCount,
    };
    using Terms = std::array<double, termCount>;

    // While presolving or solving. Returns what it has added.
    Terms read(SCIP* scip);
    void add(const Terms& terms);

    [[nodiscard]] const Terms& terms() const { return terms_; }
    [[nodiscard]] double work() const { return workOf(terms_); }
    [[nodiscard]] static double workOf(const Terms& terms);

    // At the model's size as it was last read.
    [[nodiscard]] double ofIterations(double count) const;
    [[nodiscard]] double ofNode() const;
    [[nodiscard]] double ofPresolving() const;
    [[nodiscard]] double ofCall(SCIP_SEPA* separator) const;

    // So that nodes which stand for the kernel's work are not taken for SCIP's.
    void skipNodes(long long count) { skipped_ += count; }

private:
    [[nodiscard]] Terms sizes() const;

    Terms terms_{};
    Terms seen_{}; // the counters
    long long skipped_ = 0;
    double rows_ = 0.0;
    double columns_ = 0.0;
    double nonzeros_ = 0.0;
};

} // namespace fastbranch
