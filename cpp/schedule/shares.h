// How much work the kernel gets for each unit of SCIP's. Only arithmetic: nothing here calls SCIP.
#pragma once

#include "kernel/strategy.h"
#include "model/lp.h"

namespace fastbranch {

// Its turn in presolving, given what presolving usually takes on such a model.
double openingWork(const kernel::Strategy& strategy, double presolvingWork);

// The work of a turn, after which the shares are reviewed.
double slice(double workSoFar);

// Where things stand at the root, from low to high.
struct RootGap {
    double earlierLp; // SCIP's bound, with half of its work
    double lp;
    double searched; // the kernel's bound
    double goal;     // that would end the solve
};

// For its own tree. `lead` is as in `Course::leadOver`.
double ratioAtRoot(const kernel::Strategy& strategy, double lead, const RootGap& gap);
double ratioInTree(const kernel::Strategy& strategy, double lead);

// For its neighbourhoods. It fades while neither the root's LP nor the best solution moves, since
// they would only search the same places again.
class LnsRatio {
public:
    // `gap` lies between those two, and `work` is the whole solve's.
    void note(double gap, double work, double nonzeros);
    [[nodiscard]] double of(const kernel::Strategy& strategy) const;

private:
    double gapAtNews_ = kernel::unbounded;
    double workAtNews_ = 0.0;
    double luck_ = 1.0;
};

// Work is earned as others work, at the ratio of the moment.
class Credit {
public:
    void earn(double ratio, double othersWork) {
        left_ += ratio * std::max(othersWork - paidFor_, 0.0);
        paidFor_ = std::max(paidFor_, othersWork);
    }
    // Only what goes beyond the `allowed` work becomes a debt.
    void spend(double work, double allowed) {
        left_ = std::max(left_ - work, std::min(allowed - work, 0.0));
    }
    [[nodiscard]] double left() const { return left_; }

private:
    double left_ = 0.0;
    double paidFor_ = 0.0;
};

} // namespace fastbranch
