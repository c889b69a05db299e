// The neighbourhood search in one solve, and the share of the work that it has earned.
#pragma once

#include "kernel/scouts.h"
#include "schedule/options.h"
#include "schedule/snapshot.h"

namespace fastbranch {

class Scouting {
public:
    Scouting(SCIP* scip, const KernelOptions& options) : scip_(scip), options_(&options) {}

    // Null until the first round of a run.
    [[nodiscard]] kernel::Scouts* scouts() const { return scouts_.get(); }
    // One round.
    void advance(kernel::Host& host, const Snapshot& root);
    // Keeps what the bandit has learnt.
    void endRun();

    // Whatever the gap has lost since the last call is due to them, or to the others.
    void noteGap(double gap, double allWork, bool isTheirs);
    // Their work for each unit of the others'.
    [[nodiscard]] double ratio() const;

    // Since the solve began.
    [[nodiscard]] kernel::Counts counts() const;
    [[nodiscard]] double leadersWork() const;
    [[nodiscard]] double helperSeconds() const;

private:
    // Both fade as the solve goes on.
    struct Record {
        double gain = 0.0; // in the logarithm of the gap
        double work = 0.0;
    };

    SCIP* scip_;
    const KernelOptions* options_;
    std::unique_ptr<kernel::Scouts> scouts_;
    kernel::Scouts::Lore lore_;
    double formerWork_ = 0.0;
    double formerSeconds_ = 0.0;

    Record theirs_;
    Record others_;
    double gap_ = kernel::unbounded;
    double allWork_ = 0.0;
};

} // namespace fastbranch
