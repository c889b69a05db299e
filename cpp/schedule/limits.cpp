#include "schedule/limits.h"

#include "model/counts.h"
#include "model/lp.h"
#include "scip/solver.h"

namespace fastbranch {

double sufficientBound(SCIP* scip) {
    const double sense = SCIPgetObjsense(scip);
    const double dualLimit = realIn(scip, "limits/dual");
    double wanted = kernel::isFinite(dualLimit) ? sense * dualLimit : kernel::unbounded;
    // SCIP wants the gap below the limit by its epsilon.
    const auto inside = [scip](const char* name) {
        return (realIn(scip, name) * (1 - 1e-6)) - (2 * SCIPepsilon(scip));
    };
    const double relative = inside("limits/gap");
    const double absolute = inside("limits/absgap");
    if (SCIPgetNLimSolsFound(scip) > 0 && (relative > 0.0 || absolute > 0.0)) {
        const double primal = sense * SCIPgetPrimalbound(scip);
        const double dual = primal > 0.0 ? primal / (1 + relative) : primal * (1 + relative);
        wanted = std::min({wanted, dual, primal - absolute});
    }
    if (!kernel::isFinite(wanted)) {
        return kernel::unbounded;
    }
    const double inner = SCIPtransformObj(scip, sense * wanted);
    return inner +
           (4 * kernel::ulp * (std::abs(inner) + std::abs(wanted / SCIPgetTransObjscale(scip))));
}

bool limitsNodes(SCIP* scip) {
    return wholeIn(scip, "limits/nodes") >= 0 || wholeIn(scip, "limits/stallnodes") >= 0 ||
           wholeIn(scip, "limits/totalnodes") >= 0;
}

bool isNearTimeLimit(SCIP* scip) {
    const double limit = realIn(scip, "limits/time");
    return kernel::isFinite(limit) && SCIPgetSolvingTime(scip) > 0.7 * limit;
}

void NodeAccount::noteBestSolution() {
    nodesAtBest_ = SCIPgetNNodes(scip_);
    if (wholeIn(scip_, "limits/stallnodes") >= 0) { // what came before is no stalling
        debt_ = 0.0;
    }
}

long long NodeAccount::nodesLeft() const {
    long long left = kernel::endless;
    const long long ahead = SCIPgetStage(scip_) == SCIP_STAGE_SOLVING ? 0 : 1; // the root
    const long long nodes = SCIPgetNNodes(scip_) + ahead;
    for (const auto& [name, used] :
         {std::pair("limits/nodes", nodes), std::pair("limits/stallnodes", nodes - nodesAtBest_),
          std::pair("limits/totalnodes", SCIPgetNTotalNodes(scip_) + ahead)}) {
        if (const long long limit = wholeIn(scip_, name); limit >= 0) {
            left = std::min(left, limit - used);
        }
    }
    return std::max(left, 0LL);
}

double NodeAccount::room() const { return static_cast<double>(nodesLeft()) - debt_; }

long long NodeAccount::settle(long long kept) {
    if (debt_ < 1.0) {
        return 0;
    }
    const long long nodes = std::clamp(nodesLeft() - kept, 0LL, static_cast<long long>(debt_));
    SCIPaddNNodes(scip_, nodes);
    debt_ -= std::floor(debt_);
    return nodes;
}

} // namespace fastbranch
