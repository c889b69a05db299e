// Records the course of one solve: its improving solutions, and its time at the root.
#pragma once

#include "batch/watchdog.h"

#include <utility>
#include <vector>

namespace fastbranch {

using Incumbents = std::vector<std::pair<double, double>>; // seconds, objective

class Trace {
public:
    // The watchdog is the clock. The trace must outlive the SCIP.
    explicit Trace(const Watchdog& watchdog) : watchdog_(&watchdog) {}
    void follow(SCIP* scip);

    [[nodiscard]] const Incumbents& incumbents() const { return incumbents_; }
    // Before the first branching, and again after each restart.
    [[nodiscard]] double rootSeconds(double allSeconds) const {
        return rootSeconds_ + (atRoot_ ? allSeconds - rootEntered_ : 0.0);
    }

private:
    static SCIP_RETCODE onTransformed(SCIP* scip, SCIP_EVENTHDLR* handler);
    static SCIP_RETCODE onEvent(SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* event,
                                SCIP_EVENTDATA* data);
    void noteIncumbent(SCIP* scip);
    void noteNode(SCIP* scip);

    const Watchdog* watchdog_;
    Incumbents incumbents_;
    bool atRoot_ = true;
    double rootEntered_ = 0.0;
    double rootSeconds_ = 0.0;
};

} // namespace fastbranch
