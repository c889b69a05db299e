#include "batch/trace.h"

#include "scip/error.h"

namespace fastbranch {
namespace {

Trace& traceOf(SCIP_EVENTHDLR* handler) {
    return *reinterpret_cast<Trace*>(SCIPeventhdlrGetData(handler));
}

} // namespace

void Trace::follow(SCIP* scip) {
    check(SCIPincludeEventhdlr(scip, "fastbranch_trace", "records the course of a solve", nullptr,
                               nullptr, onTransformed, nullptr, nullptr, nullptr, nullptr, onEvent,
                               reinterpret_cast<SCIP_EVENTHDLRDATA*>(this)));
}

SCIP_RETCODE Trace::onTransformed(SCIP* scip, SCIP_EVENTHDLR* handler) {
    return guarded([&] {
        traceOf(handler).noteIncumbent(scip); // a start solution
        check(SCIPcatchEvent(scip, SCIP_EVENTTYPE_BESTSOLFOUND | SCIP_EVENTTYPE_NODEFOCUSED,
                             handler, nullptr, nullptr));
    });
}

SCIP_RETCODE Trace::onEvent(SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* event,
                            SCIP_EVENTDATA* /*data*/) {
    return guarded([&] {
        if (SCIPeventGetType(event) == SCIP_EVENTTYPE_BESTSOLFOUND) {
            traceOf(handler).noteIncumbent(scip);
        } else {
            traceOf(handler).noteNode(scip);
        }
    });
}

void Trace::noteIncumbent(SCIP* scip) {
    if (SCIP_SOL* best = SCIPgetBestSol(scip)) {
        incumbents_.emplace_back(watchdog_->spent(Cost::time), SCIPgetSolOrigObj(scip, best));
    }
}

void Trace::noteNode(SCIP* scip) {
    const int depth = SCIPgetDepth(scip);
    if (atRoot_ != (depth == 0)) {
        const double now = watchdog_->spent(Cost::time);
        rootSeconds_ = rootSeconds(now);
        rootEntered_ = now;
        atRoot_ = depth == 0;
    }
}

} // namespace fastbranch
