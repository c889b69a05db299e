// Stops one solve: when it passes its cap, or when another thread cancels it.
#pragma once

#include "batch/cap.h"
#include "scip/api.h"

#include <atomic>
#include <mutex>
#include <vector>

namespace fastbranch {

class Watchdog {
public:
    // The watchdog must outlive the SCIP. The cap may be null.
    void watch(SCIP* scip, const Cap* cap);
    void stopWatching();

    // From any thread. SCIP clears its flag in places, so call it until the solve ends.
    void cancel();

    bool mustStop();
    [[nodiscard]] double spent(Cost cost) const;
    [[nodiscard]] bool capped() const { return capped_; }

private:
    static SCIP_RETCODE onCopy(SCIP* scip, SCIP_EVENTHDLR* handler);
    static SCIP_RETCODE onTransformed(SCIP* scip, SCIP_EVENTHDLR* handler);
    static SCIP_RETCODE onLeaving(SCIP* scip, SCIP_EVENTHDLR* handler);
    static SCIP_RETCODE onProgress(SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* event,
                                   SCIP_EVENTDATA* data);
    SCIP_RETCODE includeIn(SCIP* scip);

    SCIP* main_ = nullptr;
    const Cap* cap_ = nullptr;
    double startSeconds_ = 0.0;
    bool capped_ = false;
    std::atomic<bool> cancelled_ = false;

    // The main SCIP and the sub-SCIPs of its heuristics, while their LP solvers exist.
    std::vector<SCIP*> running_;
    std::mutex mutex_;
};

} // namespace fastbranch
