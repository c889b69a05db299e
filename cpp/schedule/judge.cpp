#include "schedule/judge.h"

#include "schedule/limits.h"
#include "schedule/snapshot.h"
#include "scip/error.h"

namespace fastbranch {

namespace {

constexpr const char* finderName = "fastbranch";

} // namespace

// It never runs. SCIP's log and statistics name it as the finder of the kernel's solutions.
void Judge::includeFinder(SCIP* scip) {
    constexpr auto idle = [](SCIP* /*scip*/, SCIP_HEUR* /*heuristic*/, unsigned /*timing*/,
                             unsigned /*infeasible*/, SCIP_RESULT* result) {
        *result = SCIP_DIDNOTRUN;
        return SCIP_OKAY;
    };
    SCIP_HEUR* finder = nullptr;
    check(SCIPincludeHeurBasic(scip, &finder, finderName, "the kernel", 'k', 0, -1, 0, 0, 0, 0,
                               idle, nullptr));
}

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
    check(SCIPcreateSol(scip_, &created, SCIPfindHeur(scip_, finderName)));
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
