#include "schedule/sub_mips.h"

#include "scip/error.h"
#include "scip/solver.h"

namespace fastbranch {
namespace {

struct Tap {
    SCIP* scip;
    std::weak_ptr<const SubMipWatcher> watcher;
    bool isInCopy;
    Meter meter;
    unsigned rows = 0;
};

Tap* tapOf(SCIP_EVENTHDLR* handler) {
    return reinterpret_cast<Tap*>(SCIPeventhdlrGetData(handler));
}

void include(const Tap& tap);

// A solve that is only paused has a status, and its copy is the user's.
SCIP_RETCODE onCopy(SCIP* target, SCIP_EVENTHDLR* handler) {
    return guarded([&] {
        const Tap& source = *tapOf(handler);
        if (SCIPgetStage(source.scip) == SCIP_STAGE_SOLVING &&
            SCIPgetStatus(source.scip) == SCIP_STATUS_UNKNOWN) {
            include({.scip = target, .watcher = source.watcher, .isInCopy = true, .meter = {}});
        }
    });
}

SCIP_RETCODE onFree(SCIP* /*scip*/, SCIP_EVENTHDLR* handler) {
    delete tapOf(handler);
    return SCIP_OKAY;
}

// SCIP's heuristics limit their copies' nodes, and leave Ctrl-C to the main solve.
SCIP_RETCODE onTransformed(SCIP* scip, SCIP_EVENTHDLR* handler) {
    const bool isOfAHeuristic = tapOf(handler)->isInCopy && wholeIn(scip, "limits/nodes") >= 0 &&
                                wholeIn(scip, "misc/catchctrlc") == 0;
    constexpr auto progress = SCIP_EVENTTYPE_PRESOLVEROUND | SCIP_EVENTTYPE_NODEFOCUSED |
                              SCIP_EVENTTYPE_LPSOLVED | SCIP_EVENTTYPE_ROWADDEDLP;
    return isOfAHeuristic ? SCIPcatchEvent(scip, progress, handler, nullptr, nullptr) : SCIP_OKAY;
}

SCIP_RETCODE onProgress(SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* event,
                        SCIP_EVENTDATA* /*data*/) {
    return guarded([&] {
        Tap& tap = *tapOf(handler);
        const SCIP_STAGE stage = SCIPgetStage(scip);
        // Of the rows that a round of cuts adds, a few are enough to follow it.
        const bool isWorthALook =
            SCIPeventGetType(event) != SCIP_EVENTTYPE_ROWADDEDLP || ++tap.rows % 16 == 0;
        const auto watcher = isWorthALook ? tap.watcher.lock() : nullptr;
        if (watcher && (stage == SCIP_STAGE_PRESOLVING || stage == SCIP_STAGE_SOLVING)) {
            const Meter::Terms added = tap.meter.read(scip);
            if (!(*watcher)(added, tap.meter.work(), SCIPgetNLimSolsFound(scip) > 0)) {
                check(SCIPinterruptSolve(scip));
            }
        }
    });
}

void include(const Tap& tap) {
    constexpr const char* name = "fastbranch_meter";
    if (SCIP_EVENTHDLR* inherited = SCIPfindEventhdlr(tap.scip, name)) {
        *tapOf(inherited) = tap;
        return;
    }
    auto data = std::make_unique<Tap>(tap);
    check(SCIPincludeEventhdlr(tap.scip, name, "counts the work in sub-MIPs", onCopy, onFree,
                               onTransformed, nullptr, nullptr, nullptr, nullptr, onProgress,
                               reinterpret_cast<SCIP_EVENTHDLRDATA*>(data.get())));
    [[maybe_unused]] const Tap* ownedByScip = data.release();
}

} // namespace

void watchSubMips(SCIP* scip, std::weak_ptr<const SubMipWatcher> watcher) {
    include({.scip = scip, .watcher = std::move(watcher), .isInCopy = false, .meter = {}});
}

} // namespace fastbranch
