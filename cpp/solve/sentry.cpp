#include "solve/sentry.h"

#include "scip/error.h"
#include "scip/own_plugins.h"

#include <algorithm>
#include <utility>

namespace fastbranch {
namespace {

constexpr const char* restarts = "presolving/maxrestarts";

// A SCIP that was built without a mode lacks its switch.
long long numberIn(SCIP* scip, const char* name) {
    SCIP_PARAM* parameter = SCIPgetParam(scip, name);
    return parameter != nullptr ? std::get<long long>(valueOf(parameter)) : 0;
}

// Presolving makes `and` and `xor` constraints of linear rows too.
std::span<SCIP_CONS*> constraintsOf(SCIP* scip, const char* name) {
    SCIP_CONSHDLR* handler = SCIPfindConshdlr(scip, name);
    return handler != nullptr ? view(SCIPconshdlrGetConss(handler), SCIPconshdlrGetNConss(handler))
                              : std::span<SCIP_CONS*>();
}

// SCIP cannot restart the first three. A copy would lack what the user's plugins know of the model.
// Presolving an xor constraint that has been in the LP can lose solutions, or let in false ones.
bool canFallBack(SCIP* scip) {
    const auto definesModel = [](const OwnPlugin& plugin) {
        return plugin.section == "constraints" || plugin.section == "relaxing";
    };
    return SCIPgetNActivePricers(scip) == 0 && numberIn(scip, "reoptimization/enable") == 0 &&
           numberIn(scip, "exact/enable") == 0 && SCIPgetNActiveBenders(scip) == 0 &&
           numberIn(scip, "limits/restarts") < 0 &&
           std::ranges::none_of(ownPlugins(scip), definesModel) &&
           constraintsOf(scip, "xor").empty();
}

// SCIP counts these from each restart, which would grant the solve its nodes a second time.
bool limitsNodesOfARun(SCIP* scip) {
    return numberIn(scip, "limits/nodes") >= 0 || numberIn(scip, "limits/stallnodes") >= 0;
}

} // namespace

void Sentry::start(double patience, bool isForced) {
    isForced_ = isForced;
    restarting_ = false;
    doubt_ = patience > 0.0 ? std::optional(Doubt(patience)) : std::nullopt;
}

bool Sentry::fallsBack(double work, bool steers) {
    if (doubt_ && !keepsGates_ && SCIPgetDepth(scip_) > 0) {
        keepGates(true);
    }
    if (!doubt_ || !doubt_->isDue(scip_, work) || limitsNodesOfARun(scip_)) {
        return false;
    }
    if (!canFallBack(scip_) || (settings_->covered().empty() && !steers)) {
        doubt_.reset();
        return false;
    }
    const auto unsettle = [&](SCIP* copy) { RuleSettings(*settings_).takeBack(copy); };
    if (!doubt_->isFailing(scip_, unsettle) && !isForced_) {
        return false;
    }
    settings_->takeBack(scip_, restarts);
    doubt_->offerSolution(scip_);
    doubt_.reset();
    const long long allowed = numberIn(scip_, restarts);
    if (allowed >= 0 && SCIPgetNRuns(scip_) > allowed) { // the user's own limit
        return false;
    }
    restarting_ = true;
    SCIPverbMessage(scip_, SCIP_VERBLEVEL_NORMAL, nullptr,
                    "fastbranch: the rule is failing here, so SCIP's defaults take over\n");
    check(SCIPrestartSolve(scip_));
    return true;
}

// In the tree SCIP may replace an `and` constraint by a fixing that holds at one node only
// (consdataLinearize). Its rows in the LP make up for that, but a restart forgets them.
void Sentry::keepGates(bool keep) {
    if (std::exchange(keepsGates_, keep) != keep) {
        for (SCIP_CONS* gate : constraintsOf(scip_, "and")) {
            SCIPconsAddUpgradeLocks(gate, keep ? 1 : -1);
        }
    }
}

// Only now, so that no plugin is woken in a run that it did not prepare for.
void Sentry::endRun() {
    keepGates(false);
    if (std::exchange(restarting_, false)) {
        settings_->takeBack(scip_);
    }
}

} // namespace fastbranch
