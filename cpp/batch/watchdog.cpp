#include "batch/watchdog.h"

#include "scip/error.h"

#include <ctime>

namespace fastbranch {
namespace {

double threadSeconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + (1e-9 * static_cast<double>(now.tv_nsec));
}

Watchdog& watchdogOf(SCIP_EVENTHDLR* handler) {
    return *reinterpret_cast<Watchdog*>(SCIPeventhdlrGetData(handler));
}

} // namespace

void Watchdog::watch(SCIP* scip, const Cap* cap) {
    main_ = scip;
    cap_ = cap;
    check(includeIn(scip));
    startSeconds_ = threadSeconds();
}

void Watchdog::stopWatching() {
    const std::scoped_lock lock(mutex_);
    running_.clear();
}

void Watchdog::cancel() {
    cancelled_ = true;
    const std::scoped_lock lock(mutex_);
    for (SCIP* scip : running_) {
        SCIPinterruptLP(scip, 1); // stops the simplex method and the solve around it
    }
}

double Watchdog::spent(Cost cost) const {
    switch (cost) {
    case Cost::nodes: return static_cast<double>(SCIPgetNTotalNodes(main_));
    case Cost::iterations: return static_cast<double>(SCIPgetNLPIterations(main_));
    default: return threadSeconds() - startSeconds_;
    }
}

SCIP_RETCODE Watchdog::includeIn(SCIP* scip) {
    return SCIPincludeEventhdlr(scip, "fastbranch_watchdog", "stops capped and cancelled solves",
                                onCopy, onLeaving, onTransformed, onLeaving, nullptr, nullptr,
                                nullptr, onProgress, reinterpret_cast<SCIP_EVENTHDLRDATA*>(this));
}

SCIP_RETCODE Watchdog::onCopy(SCIP* scip, SCIP_EVENTHDLR* handler) {
    return watchdogOf(handler).includeIn(scip);
}

SCIP_RETCODE Watchdog::onTransformed(SCIP* scip, SCIP_EVENTHDLR* handler) {
    return guarded([&] {
        Watchdog& self = watchdogOf(handler);
        check(SCIPcatchEvent(scip, SCIP_EVENTTYPE_PRESOLVEROUND | SCIP_EVENTTYPE_NODEFOCUSED,
                             handler, nullptr, nullptr));
        const std::scoped_lock lock(self.mutex_);
        self.running_.push_back(scip);
    });
}

SCIP_RETCODE Watchdog::onLeaving(SCIP* scip, SCIP_EVENTHDLR* handler) {
    return guarded([&] {
        Watchdog& self = watchdogOf(handler);
        const std::scoped_lock lock(self.mutex_);
        std::erase(self.running_, scip);
    });
}

SCIP_RETCODE Watchdog::onProgress(SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* /*event*/,
                                  SCIP_EVENTDATA* /*data*/) {
    Watchdog& self = watchdogOf(handler);
    if (self.cap_ != nullptr && self.spent(self.cap_->cost()) > self.cap_->limit()) {
        self.capped_ = true;
    }
    return self.capped_ || self.cancelled_ ? SCIPinterruptSolve(scip) : SCIP_OKAY;
}

} // namespace fastbranch
