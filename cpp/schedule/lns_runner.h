// The neighbourhood search in one solve, through new LPs and restarts.
#pragma once

#include "kernel/lns.h"
#include "schedule/options.h"
#include "schedule/snapshot.h"

namespace fastbranch {

class LnsRunner {
public:
    LnsRunner(SCIP* scip, const KernelOptions& options) : scip_(scip), options_(&options) {}

    // Null until the first round of a run.
    [[nodiscard]] kernel::Lns* search() const { return search_.get(); }
    void advance(kernel::Host& host, const Snapshot& root, double work);
    void callHelpers(kernel::Host& host, const Snapshot& root);
    [[nodiscard]] bool hasHelpers() const { return search_ && search_->hasHelpers(); }
    [[nodiscard]] bool hasDived() const { return search_ && search_->hasDived(); }
    // The next turn takes the root anew.
    void noteNewRoot() { isRootNew_ = true; }
    // Keeps what the bandit has learnt.
    void endRun();

    // Since the solve began.
    [[nodiscard]] kernel::Counts counts() const;
    [[nodiscard]] double leadersWork() const;
    [[nodiscard]] double helperSeconds() const;

private:
    void update(kernel::Host& host, const Snapshot& root);

    SCIP* scip_;
    const KernelOptions* options_;
    std::unique_ptr<kernel::Lns> search_;
    kernel::Lns::Lore lore_;
    bool isRootNew_ = true;
    double formerWork_ = 0.0;
    double formerSeconds_ = 0.0;
};

} // namespace fastbranch
