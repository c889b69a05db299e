#include "handover/assignment.h"

#include "scip/error.h"
#include "scip/solver.h"

#include <utility>

namespace fastbranch {
namespace {

double limitIn(SCIP* scip, const char* name) {
    return std::get<double>(valueOf(SCIPgetParam(scip, name)));
}

// The lower bound at which SCIP's gap limits are met, a hair inside them.
double boundForGap(SCIP* scip) {
    const double relative = (limitIn(scip, "limits/gap") * (1 - 1e-6)) - 1e-8;
    const double absolute = (limitIn(scip, "limits/absgap") * (1 - 1e-6)) - 1e-8;
    if (SCIPgetNLimSolsFound(scip) == 0 || (relative <= 0.0 && absolute <= 0.0)) {
        return kernel::unbounded;
    }
    const double sense = SCIPgetObjsense(scip);
    const double primal = sense * SCIPgetPrimalbound(scip);
    const double dual = primal > 0.0 ? primal / (1 + relative) : primal * (1 + relative);
    return SCIPtransformObj(scip, sense * std::min(dual, primal - absolute));
}

bool meets(const kernel::Region& region, std::span<SCIP_VAR* const> variables) {
    constexpr double tolerance = 1e-5;
    for (std::size_t j = 0; j < variables.size(); ++j) {
        if (SCIPvarGetType(variables[j]) != SCIP_VARTYPE_CONTINUOUS &&
            (region.lower[j] > SCIPvarGetUbLocal(variables[j]) + tolerance ||
             region.upper[j] < SCIPvarGetLbLocal(variables[j]) - tolerance)) {
            return false;
        }
    }
    return true;
}

} // namespace

Assignment::Assignment(SCIP* scip, const kernel::Strategy& strategy, kernel::Resources resources)
    : Assignment(scip, takeSnapshot(scip), strategy, resources) {}

Assignment::Assignment(SCIP* scip, Snapshot snapshot, const kernel::Strategy& strategy,
                       kernel::Resources resources)
    : scip_(scip), variables_(std::move(snapshot.variables)),
      search_(std::move(snapshot.lp), SCIPgetLocalLowerbound(scip), strategy,
              freezeFeatures(scip, variables_, strategy.weights), resources) {}

double Assignment::advance(long long work, long long nodes,
                           const std::function<void()>& meanwhile) {
    meanwhile_ = &meanwhile;
    heedBestSolution();
    return search_.advance(*this, work, nodes);
}

void Assignment::heedBestSolution() {
    sufficient_ = boundForGap(scip_);
    if (const long long found = SCIPgetNBestSolsFound(scip_);
        std::exchange(heeded_, found) != found) {
        search_.setBest(bestValues(scip_, variables_));
    }
}

double Assignment::cutoff() { return cutoffIn(scip_); }

bool Assignment::offer(std::span<const double> solution) {
    (*meanwhile_)();
    SCIP_SOL* created = nullptr;
    check(SCIPcreateSol(scip_, &created, nullptr));
    for (std::size_t j = 0; j < solution.size(); ++j) {
        check(SCIPsetSolVal(scip_, created, variables_[j], solution[j]));
    }
    unsigned stored = 0;
    unsigned feasible = 0;
    check(SCIPcheckSol(scip_, created, 0, 0, 1, 1, 1, &feasible));
    check(feasible != 0 ? SCIPaddSolFree(scip_, &created, &stored) : SCIPfreeSol(scip_, &created));
    heedBestSolution();
    return feasible != 0;
}

bool Assignment::shouldStop() {
    (*meanwhile_)();
    return meetsTheGapLimit() || SCIPisStopped(scip_) != 0;
}

SCIP_RESULT Assignment::confineNode() {
    std::vector<const kernel::Region*> regions;
    for (const kernel::Region& region : search_.openRegions()) {
        if (meets(region, variables_)) {
            regions.push_back(&region);
        }
    }
    if (regions.empty()) {
        return SCIP_CUTOFF;
    }
    unsigned any = 0;
    for (std::size_t j = 0; j < variables_.size(); ++j) {
        if (SCIPvarGetType(variables_[j]) == SCIP_VARTYPE_CONTINUOUS) {
            continue;
        }
        double lower = kernel::unbounded;
        double upper = -kernel::unbounded;
        for (const kernel::Region* region : regions) {
            lower = std::min(lower, region->lower[j]);
            upper = std::max(upper, region->upper[j]);
        }
        for (const auto& [tighten, bound] :
             {std::pair(SCIPtightenVarLb, lower), std::pair(SCIPtightenVarUb, upper)}) {
            unsigned empty = 0;
            unsigned tightened = 0;
            if (kernel::isFinite(bound)) {
                check(tighten(scip_, variables_[j], bound, 0, &empty, &tightened));
            }
            if (empty != 0) {
                return SCIP_CUTOFF;
            }
            any |= tightened;
        }
    }
    return any != 0 ? SCIP_REDUCEDDOM : SCIP_DIDNOTRUN;
}

} // namespace fastbranch
