#include "batch/watchdog.h"

#include "kernel/clock.h"
#include "scip/error.h"
#include "solve/plugin.h"

namespace fastbranch {
namespace {

Watchdog& watchdogOf(SCIP_EVENTHDLR* handler) {
    return *reinterpret_cast<Watchdog*>(SCIPeventhdlrGetData(handler));
}

} // namespace

void Watchdog::watch(SCIP* scip, const Cap* cap) {
    main_ = scip;
    cap_ = cap;
    check(includeIn(scip));
    startSeconds_ = kernel::threadSeconds();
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
    case Cost::nodes: return static_cast<double>(effortOf(main_).nodes);
    case Cost::iterations: return static_cast<double>(effortOf(main_).iterations);
    default: return kernel::threadSeconds() - startSeconds_;
    }
}

bool Watchdog::mustStop() {
    capped_ = capped_ || (cap_ != nullptr && spent(cap_->cost()) > cap_->limit());
    return capped_ || cancelled_;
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
    return watchdogOf(handler).mustStop() ? SCIPinterruptSolve(scip) : SCIP_OKAY;
}

} // namespace fastbranch
