// One node's subtree in the kernel's hands, with SCIP as the judge of solutions and of limits.
#pragma once

#include "handover/snapshot.h"
#include "kernel/search.h"

#include <functional>

namespace fastbranch {

class Assignment final : kernel::Host {
public:
    // Of the current node.
    Assignment(SCIP* scip, const kernel::Strategy& strategy, kernel::Resources resources);

    // As `Search::advance`. `meanwhile` is called before SCIP judges a solution or its limits.
    double advance(long long work, long long nodes, const std::function<void()>& meanwhile);

    [[nodiscard]] const kernel::Search& search() const { return search_; }
    [[nodiscard]] bool meetsTheGapLimit() const { return search_.bound() >= sufficient_; }

    // Once the search has finished: cuts the current node down to the regions that it left open.
    SCIP_RESULT confineNode();

private:
    Assignment(SCIP* scip, Snapshot snapshot, const kernel::Strategy& strategy,
               kernel::Resources resources);

    double cutoff() override;
    double sufficientBound() override { return sufficient_; }
    bool offer(std::span<const double> solution) override;
    bool shouldStop() override;
    void heedBestSolution();

    SCIP* scip_;
    std::vector<SCIP_VAR*> variables_;
    kernel::Search search_;
    const std::function<void()>* meanwhile_ = nullptr;
    double sufficient_ = kernel::unbounded;
    long long heeded_ = -1; // SCIP's count of best solutions
};

} // namespace fastbranch
