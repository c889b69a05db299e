// Gives the kernel its turns in a solve, by counted work.
//
// The kernel gets the root, and searches the whole tree in turns with SCIP, which keeps its own
// tree. They share solutions, and the first to finish ends the solve. Where the root is too large,
// or the kernel gives it up, it is offered deeper nodes, each with a budget.
#pragma once

#include "handover/assignment.h"
#include "handover/options.h"
#include "handover/race.h"

namespace fastbranch {

class Handover {
public:
    Handover(SCIP* scip, KernelOptions options) : scip_(scip), options_(std::move(options)) {}

    // At a node whose LP is solved and fractional. SCIP_DIDNOTRUN: it has to be branched on.
    SCIP_RESULT offer();
    void endRun();

    [[nodiscard]] bool isForced() const { return options_.stress.turn > 0; }
    [[nodiscard]] kernel::Counts counts() const;
    // The kernel's nodes that SCIP's own count does not hold yet.
    [[nodiscard]] long long untoldNodes() const { return counts().nodes - toldNodes_; }
    // For reports alone: the time in its turns, and the CPU time of the other threads.
    [[nodiscard]] double seconds() const { return seconds_; }
    [[nodiscard]] double helperSeconds() const { return helperSeconds_; }

private:
    void countScipsWork();
    [[nodiscard]] bool fits(const Dimensions& size) const;
    [[nodiscard]] kernel::Resources resources() const;
    [[nodiscard]] long long nodesLeft() const;
    void run(Assignment& assignment, double work, const std::function<void()>& meanwhile);
    SCIP_RESULT raceOn();
    SCIP_RESULT offerSubtree();
    void raiseOpenNodes(double bound);
    void retire(std::unique_ptr<Assignment>& assignment);
    void tellNodes();

    SCIP* scip_;
    KernelOptions options_;
    kernel::Counts retired_;
    long long toldNodes_ = 0;
    double seconds_ = 0.0;
    double helperSeconds_ = 0.0;

    double scipsWork_ = 0.0;
    double newWork_ = 0.0; // of SCIP's, since the latest offer
    long long seenIterations_ = 0;
    long long seenNodes_ = 0;
    double credit_ = 0.0; // work that the kernel may do
    double price_ = 0.0;  // the least credit that is worth a turn

    std::unique_ptr<Assignment> whole_;
    Race race_{options_.strategy.share};
    double workAtStart_ = 0.0;
    double raisedTo_ = -kernel::unbounded;
    bool rootOffered_ = false;

    std::unique_ptr<Assignment> subtree_;
    double trust_ = 1.0;
    long long offeredNode_ = -1;
};

} // namespace fastbranch
