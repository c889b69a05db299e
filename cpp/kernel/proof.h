// The check behind every pruning and fixing (Neumaier and Shcherbina 2004).
//
// For any multipliers y, c x = (c - y A) x + y (A x), and each term has a least value within the
// bounds. Only the model's own rows are read, so a wrong y gives a weak bound, never a false one.
#pragma once

#include "kernel/propagator.h"
#include "kernel/tableau.h"

namespace fastbranch::kernel {

class Proof {
public:
    explicit Proof(Counts& counts) : counts_(&counts) {}

    // No feasible point of the domain costs less; `unbounded` if an endless ray shows that none
    // exists.
    double bound(const Model& model, const Domain& domain, const Tableau& tableau, const Ray& ray);

    // The same from these multipliers, or from the costs alone.
    double bound(const Model& model, const Domain& domain, std::span<Entry> multipliers);

    // After either: narrows the domain to the points that may cost less than `limit`.
    bool narrow(const Model& model, Domain& domain, double limit, Propagator& propagator);

    // For ties, which no bound with a margin can close: the same sum in extended precision, to the
    // last bit of a double. `isOptimal`: the point and the multipliers are complementary.
    struct Close {
        double bound;
        bool isOptimal;
    };
    Close closely(const Model& model, const Domain& domain, const Tableau& tableau,
                  std::span<const double> point);

private:
    double evaluate(const Model& model, const Domain& domain, std::span<Entry> multipliers);
    void clearNoise(const Model& model, const Domain& domain, std::span<const Entry> multipliers);

    Counts* counts_;
    std::vector<Entry> multipliers_;
    Numbers reduced_;
    std::vector<double> gross_;
    std::vector<Entry> dense_;
    bool endless_ = false; // the costs count as zero
    double bound_ = 0.0;
};

} // namespace fastbranch::kernel
