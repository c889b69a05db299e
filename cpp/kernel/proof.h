// The check behind every pruning and fixing (Neumaier and Shcherbina 2004).
//
// For any multipliers y, c x = (c - y A) x + y (A x), and each term has a least value within the
// bounds. Only the model's own rows are read, so a wrong y gives a weak bound, never a false one.
#pragma once

#include "kernel/propagator.h"

namespace fastbranch::kernel {

// At every feasible point of a model, `constant + costs x` is at most the objective. If it comes
// from an endless ray, it is at most zero.
struct Inequality {
    struct Range {
        double least;
        double widest; // the most that one column can add to that
    };
    [[nodiscard]] Range within(const Domain& domain) const;
    // What the points below `limit` may add to the least value.
    [[nodiscard]] double gap(double least, double limit) const {
        return (isEndless ? 0.0 : limit) - least;
    }
    // Whether that has made the domain narrower.
    bool narrow(const Model& model, Domain& domain, double gap, Propagator& propagator,
                Counts& counts) const;

    Numbers costs;
    double constant = 0.0;
    bool isEndless = false;
};

class Proof {
public:
    explicit Proof(Counts& counts) : counts_(&counts) {}

    // No feasible point of the domain costs less. If the multipliers are an `endless` ray:
    // `unbounded` if they show that none exists.
    double bound(const Model& model, const Domain& domain, std::span<Entry> multipliers,
                 bool isEndless = false);

    // After that: narrows the domain to the points that may cost less than `limit`.
    bool narrow(const Model& model, Domain& domain, double limit, Propagator& propagator) {
        return latest_.narrow(model, domain, latest_.gap(least_, limit), propagator, *counts_);
    }
    [[nodiscard]] const Inequality& latest() const { return latest_; }

    // For ties, which no bound with a margin can close: the same sum in extended precision, to the
    // last bit of a double. `isOptimal`: the point and the multipliers are complementary.
    struct Close {
        double bound;
        bool isOptimal;
    };
    Close closely(const Model& model, const Domain& domain, std::span<const Entry> multipliers,
                  std::span<const double> point);

private:
    void combine(const Model& model, const Domain& domain, std::span<Entry> multipliers);
    void clearNoise(const Model& model, const Domain& domain, std::span<const Entry> multipliers);

    Counts* counts_;
    Inequality latest_;
    double least_ = 0.0;
    std::vector<double> gross_;
    std::vector<Entry> dense_;
};

} // namespace fastbranch::kernel
