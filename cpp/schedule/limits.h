// The user's limits, as they bear on the kernel.
#pragma once

#include "scip/api.h"

namespace fastbranch {

// The lower bound at which a limit on the gap or the dual bound ends the solve.
double sufficientBound(SCIP* scip);

bool limitsNodes(SCIP* scip);
bool isNearTimeLimit(SCIP* scip);

// Charges the kernel's work to SCIP's count of nodes, as the nodes that it would have paid for.
//
// What it does at the root is charged once the root is branched on. SCIP's LP and heuristics tell
// the root by a count of 1, and a solve that ends there has one node, as with SCIP's own sub-MIPs.
class NodeAccount {
public:
    explicit NodeAccount(SCIP* scip) : scip_(scip) {}

    void startRun() { nodesAtBest_ = 0; }
    void noteBestSolution();

    void charge(double nodes) { debt_ += nodes; }
    // What the limits leave, after the debt.
    [[nodiscard]] double room() const;
    // Adds the debt to SCIP's count, but leaves `kept` nodes below any limit. Returns those added.
    long long settle(long long kept);

private:
    [[nodiscard]] long long nodesLeft() const;

    SCIP* scip_;
    double debt_ = 0.0;
    long long nodesAtBest_ = 0;
};

} // namespace fastbranch
