#include "guard/sentry.h"

#include "branching/plugin.h"
#include "guard/shape.h"
#include "scip/error.h"
#include "scip/own_plugins.h"

#include <algorithm>
#include <utility>

namespace fastbranch {
namespace {

constexpr const char* pluginName = "fastbranch_guard";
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

const char* nameOf(GuardAction action) {
    switch (action) {
    case GuardAction::stoodAside: return "stood aside";
    case GuardAction::fellBack: return "fell back";
    case GuardAction::heldBack: return "held back";
    case GuardAction::notUsed: return "not used";
    default: return "";
    }
}

const Guard* Sentry::guard() const {
    const std::optional<Guard>& found = attachedBrancher(scip_)->scorer().rule().guard;
    return found ? &*found : nullptr;
}

std::optional<std::string> Sentry::refusal() {
    const Guard* guarding = guard();
    if (guarding == nullptr) {
        return std::nullopt;
    }
    const Shape shape = shapeOf(scip_);
    nonzeros_ = shape.nonzeros;
    std::optional<Difference> least;
    for (const Family& family : guarding->families) {
        const Difference difference = differenceOf(shape, family);
        if (difference.share <= family.tolerance) {
            return std::nullopt;
        }
        if (!least || difference.share < least->share) {
            least = difference;
        }
    }
    if (!least) {
        return std::nullopt;
    }
    return "the model is unlike those that the rule is for (it has " + least->reason +
           "), so SCIP's defaults are in force; Rule.unguarded() gives a rule that applies anyway";
}

void Sentry::start(GuardAction action) {
    action_ = action;
    restarting_ = false;
    doubt_.reset();
    const Guard* guarding = guard();
    if (guarding == nullptr || guarding->patience <= 0 || action == GuardAction::stoodAside ||
        action == GuardAction::notUsed) {
        return;
    }
    const double growth = guarding->nonzeros > 0 ? static_cast<double>(nonzeros_) /
                                                       static_cast<double>(guarding->nonzeros)
                                                 : 1.0;
    doubt_.emplace(static_cast<double>(guarding->patience) * std::max(growth, 1.0));
    check(SCIPcatchEvent(scip_, SCIP_EVENTTYPE_NODEFOCUSED, SCIPfindEventhdlr(scip_, pluginName),
                         nullptr, nullptr));
}

void Sentry::onNode() {
    if (doubt_ && !keepsGates_ && SCIPgetDepth(scip_) > 0) {
        keepGates(true);
    }
    if (!doubt_ || !doubt_->isDue(scip_) || limitsNodesOfARun(scip_)) {
        return;
    }
    const Guard* guarding = guard();
    if (guarding == nullptr || !canFallBack(scip_) ||
        (settings_->covered().empty() && !attachedBrancher(scip_)->hasASay())) {
        doubt_.reset();
        return;
    }
    const auto unsettle = [&](SCIP* copy) { RuleSettings(*settings_).takeBack(copy); };
    if (doubt_->isFailing(scip_, unsettle) || guarding->forced) {
        settings_->takeBack(scip_, restarts);
        doubt_->offerSolution(scip_);
        fallBack();
    }
}

void Sentry::fallBack() {
    doubt_.reset();
    const long long allowed = numberIn(scip_, restarts);
    if (allowed >= 0 && SCIPgetNRuns(scip_) > allowed) { // the user's own limit
        return;
    }
    action_ = GuardAction::fellBack;
    restarting_ = true;
    attachedBrancher(scip_)->suspend();
    SCIPverbMessage(scip_, SCIP_VERBLEVEL_NORMAL, nullptr,
                    "fastbranch: the rule is failing here, so SCIP's defaults take over\n");
    check(SCIPrestartSolve(scip_));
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
void Sentry::onRunEnd() {
    keepGates(false);
    if (std::exchange(restarting_, false)) {
        settings_->takeBack(scip_);
    }
}

Sentry& Sentry::of(SCIP_EVENTHDLR* handler) {
    return *reinterpret_cast<Sentry*>(SCIPeventhdlrGetData(handler));
}

void includeSentry(SCIP* scip, Sentry& sentry) {
    constexpr auto onRunEnd = [](SCIP* /*scip*/, SCIP_EVENTHDLR* handler) {
        return guarded([&] { Sentry::of(handler).onRunEnd(); });
    };
    constexpr auto onNode = [](SCIP* /*scip*/, SCIP_EVENTHDLR* handler, SCIP_EVENT* /*event*/,
                               SCIP_EVENTDATA* /*data*/) {
        return guarded([&] { Sentry::of(handler).onNode(); });
    };
    check(SCIPincludeEventhdlr(scip, pluginName, "brings back SCIP's defaults if a rule fails",
                               nullptr, nullptr, nullptr, nullptr, nullptr, onRunEnd, nullptr,
                               onNode, reinterpret_cast<SCIP_EVENTHDLRDATA*>(&sentry)));
}

} // namespace fastbranch
