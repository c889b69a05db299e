#include "schedule/judge.h"

#include "schedule/limits.h"
#include "schedule/snapshot.h"
#include "scip/error.h"

namespace fastbranch {

double Judge::cutoff() {
    const double scips = cutoffIn(scip_);
    if (!whole_ || SCIPisObjIntegral(scip_) != 0 || !kernel::isFinite(scips)) {
        return scips;
    }
    return std::min(scips, SCIPfeasCeil(scip_, scips) - 1 + kernel::wholeMargin); // as SCIP will
}

// While it presolves, SCIP would not stop at such a bound.
void Judge::readLimits() {
    sufficient_ = SCIPgetStage(scip_) == SCIP_STAGE_SOLVING ? fastbranch::sufficientBound(scip_)
                                                            : kernel::unbounded;
}

bool Judge::offer(std::span<const double> solution) {
    hooks_.beforeOffer();
    SCIP_SOL* created = nullptr;
    check(SCIPcreateSol(scip_, &created, SCIPfindHeur(scip_, heuristicName)));
    for (std::size_t j = 0; j < solution.size(); ++j) {
        if (solution[j] != 0.0) {
            check(SCIPsetSolVal(scip_, created, variables_[j], solution[j]));
        }
    }
    unsigned feasible = 0;
    unsigned stored = 0;
    check(SCIPcheckSol(scip_, created, 0, 0, 1, 1, 1, &feasible));
    check(feasible != 0 ? SCIPaddSolFree(scip_, &created, &stored) : SCIPfreeSol(scip_, &created));
    readLimits();
    refused_ = refused_ || feasible == 0;
    return feasible != 0;
}

bool Judge::shouldStop() {
    if (hooks_.interrupts && hooks_.interrupts()) {
        check(SCIPinterruptSolve(scip_));
    }
    return SCIPisStopped(scip_) != 0;
}

} // namespace fastbranch
