#include "schedule/tree.h"

#include "scip/error.h"
#include "scip/solver.h"

#include <utility>

namespace fastbranch {
namespace {

constexpr const char* selectorName = "fastbranch";
constexpr int first = std::numeric_limits<int>::max() / 4;
constexpr int last = std::numeric_limits<int>::min() / 4;
constexpr const char* propagationRounds = "propagating/maxrounds";

bool meets(const kernel::Region& region, std::span<SCIP_VAR* const> variables) {
    for (std::size_t j = 0; j < variables.size(); ++j) {
        if (SCIPvarGetType(variables[j]) != SCIP_VARTYPE_CONTINUOUS &&
            (region.lower[j] > SCIPvarGetUbLocal(variables[j]) + 0.5 ||
             region.upper[j] < SCIPvarGetLbLocal(variables[j]) - 0.5)) {
            return false;
        }
    }
    return true;
}

} // namespace

void BoundSweep::includeSelector(SCIP* scip) {
    constexpr auto select = [](SCIP* own, SCIP_NODESEL* /*selector*/, SCIP_NODE** chosen) {
        *chosen = SCIPgetBestboundNode(own);
        return SCIP_OKAY;
    };
    constexpr auto compare = [](SCIP* /*own*/, SCIP_NODESEL* /*selector*/, SCIP_NODE* one,
                                SCIP_NODE* other) {
        const double difference = SCIPnodeGetLowerbound(one) - SCIPnodeGetLowerbound(other);
        return static_cast<int>(difference > 0.0) - static_cast<int>(difference < 0.0);
    };
    SCIP_NODESEL* selector = nullptr;
    check(SCIPincludeNodeselBasic(scip, &selector, selectorName,
                                  "takes the kernel's bound to the leaves", last, last, select,
                                  compare, nullptr));
}

void BoundSweep::raiseTo(double bound) {
    bound_ = bound;
    check(SCIPupdateLocalLowerbound(scip_, bound));
    select(SCIPgetStage(scip_) == SCIP_STAGE_SOLVING && SCIPgetLowerbound(scip_) < bound &&
           SCIPgetNLeaves(scip_) + SCIPgetNSiblings(scip_) > 0);
}

bool BoundSweep::visit() {
    if (isOn_) {
        // Nodes at the cutoff are SCIP's to prune, and it may have fallen meanwhile.
        raiseTo(std::min(bound_, SCIPgetCutoffbound(scip_)));
    }
    return isOn_ && SCIPgetLocalLowerbound(scip_) < SCIPgetCutoffbound(scip_);
}

void BoundSweep::endRun() {
    select(false);
    bound_ = -kernel::unbounded;
}

// Only a propagator can put a node back. Ours comes first, so no other gets the borrowed round.
void BoundSweep::select(bool ours) {
    if (std::exchange(isOn_, ours) == ours) {
        return;
    }
    SCIP_NODESEL* selector = SCIPfindNodesel(scip_, selectorName);
    check(SCIPsetNodeselStdPriority(scip_, selector, ours ? first : last));
    check(SCIPsetNodeselMemsavePriority(scip_, selector, ours ? first : last));
    const bool lends = ours && wholeIn(scip_, propagationRounds) == 0 &&
                       SCIPparamIsFixed(SCIPgetParam(scip_, propagationRounds)) == 0;
    if (std::exchange(lentARound_, lends) != lends) {
        setParameter(scip_, propagationRounds, lends ? 1LL : 0LL);
    }
}

SCIP_RESULT confineNode(SCIP* scip, std::span<const kernel::Region> regions,
                        std::span<SCIP_VAR* const> variables) {
    std::vector<const kernel::Region*> met;
    for (const kernel::Region& region : regions) {
        if (meets(region, variables)) {
            met.push_back(&region);
        }
    }
    if (met.empty()) {
        return SCIP_CUTOFF;
    }
    unsigned any = 0;
    for (std::size_t j = 0; j < variables.size(); ++j) {
        if (SCIPvarGetType(variables[j]) == SCIP_VARTYPE_CONTINUOUS) {
            continue;
        }
        double lower = kernel::unbounded;
        double upper = -kernel::unbounded;
        for (const kernel::Region* region : met) {
            lower = std::min(lower, region->lower[j]);
            upper = std::max(upper, region->upper[j]);
        }
        for (const auto& [tighten, bound] :
             {std::pair(SCIPtightenVarLb, lower), std::pair(SCIPtightenVarUb, upper)}) {
            unsigned empty = 0;
            unsigned tightened = 0;
            if (kernel::isFinite(bound)) {
                check(tighten(scip, variables[j], bound, 0, &empty, &tightened));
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
