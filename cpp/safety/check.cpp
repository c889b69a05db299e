#include "safety/check.h"

#include "branching/plugin.h"
#include "safety/hazards.h"
#include "scip/error.h"
#include "scip/own_plugins.h"

#include <limits>
#include <memory>
#include <utility>

namespace fastbranch {
namespace {

// The check is a constraint handler without constraints, because SCIP initialises those first: no
// other plugin prepares itself for a setting that is then taken back.
constexpr const char* pluginName = "fastbranch";
constexpr int firstOfAll = std::numeric_limits<int>::max() / 4;
constexpr const char* ourPriority = "branching/fastbranch/priority";

struct Check {
    explicit Check(SCIP* owner) : scip(owner), sentry(owner, settings) {}

    SCIP* scip;
    RuleSettings settings;
    Notify notify;
    Sentry sentry;
    bool saidItStoodAside = false;
};

Check* checkOf(SCIP_CONSHDLR* plugin) {
    return reinterpret_cast<Check*>(SCIPconshdlrGetData(plugin));
}

long long priorityIn(SCIP_PARAM* parameter) {
    return parameter != nullptr ? std::get<long long>(valueOf(parameter)) : 0;
}

std::string listed(const std::vector<std::string>& items) {
    constexpr std::size_t most = 6;
    std::string text;
    for (std::size_t i = 0; i < std::min(items.size(), most); ++i) {
        text.append(i == 0 ? "" : i + 1 == items.size() ? " and " : ", ").append(items[i]);
    }
    return items.size() > most ? text + " and " + std::to_string(items.size() - most) + " more"
                               : text;
}

// What was done, and for which reasons.
struct Findings {
    std::vector<std::string> reasons;
    std::vector<std::string> held;
    bool steppedBack = false;

    void blame(const std::string& reason) {
        if (std::ranges::find(reasons, reason) == reasons.end()) {
            reasons.push_back(reason);
        }
    }

    [[nodiscard]] std::string sentence() const {
        std::string text = "the model has " + listed(reasons) + ", so ";
        if (steppedBack) {
            text.append("its own branching goes before the rule's");
            text.append(held.empty() ? "" : ", and ");
        }
        return held.empty()
                   ? text
                   : text + "to keep the answer and the model's behaviour, SCIP's " +
                         "default (or your own value) stays in place of the rule's " + listed(held);
    }
};

void holdBranching(SCIP* scip, const std::vector<Hazard>& hazards, Findings& findings) {
    Brancher* brancher = attachedBrancher(scip);
    if (brancher == nullptr || brancher->isSuspended() || isSwitchedOff(scip)) {
        return;
    }
    Rule rule = brancher->scorer().rule();
    for (const Hazard& hazard : hazards) {
        if (hazard.restriction.holdsBranching && (rule.branches || !rule.priorities.empty())) {
            findings.blame(hazard.what);
            findings.held.emplace_back("branching");
            rule.branches = false;
            rule.priorities.clear();
            *brancher = Brancher(scip, rule);
        }
    }
}

// A rule of the user's that plain SCIP would ask before relpscost is asked before ours too.
void stepBehindOwnRules(SCIP* scip, Findings& findings) {
    SCIP_PARAM* ours = SCIPgetParam(scip, ourPriority);
    if (ours == nullptr || SCIPparamIsFixed(ours) != 0 || attachedBrancher(scip)->isSuspended() ||
        !attachedBrancher(scip)->scorer().rule().branches) {
        return;
    }
    const long long scips = priorityIn(SCIPgetParam(scip, "branching/relpscost/priority"));
    for (const OwnPlugin& plugin : ownPlugins(scip)) {
        const long long theirs = priorityIn(plugin.priority);
        if (plugin.section == "branching" && scips <= theirs && theirs <= priorityIn(ours)) {
            setParameter(scip, ourPriority, theirs - 1);
            findings.blame("its own " + plugin.described());
            findings.steppedBack = true;
        }
    }
}

void holdBack(Check& check) {
    const std::vector<Hazard> hazards = hazardsOf(check.scip);
    if (hazards.empty()) {
        return;
    }
    Findings findings;
    holdBranching(check.scip, hazards, findings);
    for (const Hazard& hazard : hazards) {
        const auto holds = [&](const std::string& name) { return hazard.restriction.holds(name); };
        for (std::string& name : check.settings.putBack(check.scip, holds)) {
            findings.blame(hazard.what);
            findings.held.push_back(std::move(name));
        }
    }
    stepBehindOwnRules(check.scip, findings);
    if (!findings.reasons.empty() && check.notify) {
        check.notify(check.scip, findings.sentence());
    }
}

void run(Check& check) {
    const std::optional<std::string> refusal = check.sentry.admit();
    if (refusal && check.notify && !std::exchange(check.saidItStoodAside, true)) {
        check.notify(check.scip, *refusal);
    }
    holdBack(check);
    check.sentry.watch();
}

Check& include(SCIP* scip);

SCIP_RETCODE onTransformed(SCIP* /*scip*/, SCIP_CONSHDLR* plugin, SCIP_CONS** /*constraints*/,
                           int /*count*/) {
    return guarded([&] { run(*checkOf(plugin)); });
}

SCIP_RETCODE onFree(SCIP* /*scip*/, SCIP_CONSHDLR* plugin) {
    delete checkOf(plugin);
    return SCIP_OKAY;
}

// A copy gets the parameters as they are, so it needs the check unless they have passed it.
SCIP_RETCODE onCopy(SCIP* target, SCIP_CONSHDLR* plugin, unsigned* valid) {
    *valid = 1;
    return guarded([&] {
        const Check& source = *checkOf(plugin);
        if (SCIPgetStage(source.scip) <= SCIP_STAGE_PROBLEM) {
            Check& copy = include(target);
            copy.settings = source.settings;
            copy.notify = source.notify;
            if (source.sentry.isDismissed()) {
                copy.sentry.dismiss();
            }
        }
    });
}

Check& include(SCIP* scip) {
    if (SCIP_CONSHDLR* plugin = SCIPfindConshdlr(scip, pluginName)) {
        return *checkOf(plugin);
    }
    // SCIP demands these four callbacks, and calls them only for constraints.
    constexpr auto never = [](auto... /*arguments*/) { return SCIP_ERROR; };
    auto data = std::make_unique<Check>(scip);
    SCIP_CONSHDLR* plugin = nullptr;
    check(SCIPincludeConshdlrBasic(scip, &plugin, pluginName, "holds back what is unsafe of a rule",
                                   0, firstOfAll, -1, 1, never, never, never, never,
                                   reinterpret_cast<SCIP_CONSHDLRDATA*>(data.get())));
    check(SCIPsetConshdlrFree(scip, plugin, onFree));
    Check& ownedByScip = *data.release();
    check(SCIPsetConshdlrInit(scip, plugin, onTransformed));
    check(SCIPsetConshdlrCopy(scip, plugin, onCopy, nullptr));
    includeSentry(scip, ownedByScip.sentry);
    return ownedByScip;
}

} // namespace

void attachSettings(SCIP* scip, const Parameters& parameters, bool keepUsers, Notify notify) {
    Check& attached = include(scip);
    attached.notify = std::move(notify);
    attached.sentry.appoint();
    attached.settings.putBackAll(scip);
    attached.settings.apply(scip, parameters, keepUsers);
}

RuleSettings* attachedSettings(SCIP* scip) {
    SCIP_CONSHDLR* plugin = SCIPfindConshdlr(scip, pluginName);
    return plugin != nullptr ? &checkOf(plugin)->settings : nullptr;
}

GuardAction guardAction(SCIP* scip) {
    SCIP_CONSHDLR* plugin = SCIPfindConshdlr(scip, pluginName);
    return plugin != nullptr ? checkOf(plugin)->sentry.action() : GuardAction::none;
}

void dismissGuard(SCIP* scip) {
    if (SCIP_CONSHDLR* plugin = SCIPfindConshdlr(scip, pluginName)) {
        checkOf(plugin)->sentry.dismiss();
    }
}

} // namespace fastbranch
