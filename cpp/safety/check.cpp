#include "safety/check.h"

#include "branching/plugin.h"
#include "safety/choices.h"
#include "safety/hazards.h"
#include "scip/error.h"
#include "scip/own_plugins.h"

#include <limits>
#include <memory>
#include <utility>

namespace fastbranch {
namespace {

// The check is a constraint handler without constraints, because SCIP initialises those first: no
// other plugin prepares itself before the rule's settings are written.
constexpr const char* pluginName = "fastbranch";
constexpr int firstOfAll = std::numeric_limits<int>::max() / 4;
constexpr const char* ourPriority = "branching/fastbranch/priority";

enum class Tenure : std::uint8_t { none, lent, attached };

struct Check {
    explicit Check(SCIP* owner) : scip(owner), sentry(owner, settings) {}

    // Not again in the next solve.
    void tell(const std::string& text) {
        if (std::exchange(told, text) != text && !text.empty() && tenure == Tenure::attached) {
            notify(scip, text);
        }
    }

    SCIP* scip;
    Tenure tenure = Tenure::none;
    RuleSettings settings;
    Sentry sentry;
    Notify notify;
    std::string told;
    Decision decision;
    bool callerLogs = false;
};

Check* checkOf(SCIP_CONSHDLR* plugin) {
    return reinterpret_cast<Check*>(SCIPconshdlrGetData(plugin));
}

Check* checkIn(SCIP* scip) {
    SCIP_CONSHDLR* plugin = SCIPfindConshdlr(scip, pluginName);
    return plugin != nullptr ? checkOf(plugin) : nullptr;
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
        if (reasons.empty()) {
            return "";
        }
        std::string text = "the model has " + listed(reasons) + ", so ";
        if (steppedBack) {
            text.append("its own branching goes before the rule's");
            text.append(held.empty() ? "" : ", and ");
        }
        return held.empty() ? text
                            : text + "to keep the answer and the model's behaviour, SCIP's " +
                                  "default stays in place of the rule's " + listed(held);
    }
};

// A rule of the user's that plain SCIP would ask before relpscost is asked before ours too.
void stepBehindOwnRules(SCIP* scip, Parameters& parameters, Findings& findings) {
    SCIP_PARAM* ours = SCIPgetParam(scip, ourPriority);
    if (SCIPparamIsFixed(ours) != 0 || SCIPparamIsDefault(ours) == 0) {
        return;
    }
    const long long scips = priorityIn(SCIPgetParam(scip, "branching/relpscost/priority"));
    long long rank = priorityIn(ours);
    for (const OwnPlugin& plugin : ownPlugins(scip)) {
        const long long theirs = priorityIn(plugin.priority);
        if (plugin.section == "branching" && scips <= theirs && theirs <= rank) {
            rank = theirs - 1;
            findings.blame("its own " + plugin.described());
            findings.steppedBack = true;
        }
    }
    if (findings.steppedBack) {
        parameters.emplace_back(ourPriority, rank);
    }
}

// Suspends the brancher, and takes parameters out, where the model makes them unsafe.
Findings holdBack(SCIP* scip, Brancher& brancher, Parameters& parameters) {
    Findings findings;
    for (const Hazard& hazard : hazardsOf(scip)) {
        const std::size_t before = findings.held.size();
        if (hazard.restriction.holdsBranching && brancher.hasASay()) {
            brancher.suspend();
            findings.held.insert(findings.held.begin(), "branching");
        }
        if (hazard.restriction.holdsKernel && brancher.usesKernel()) {
            brancher.holdKernel();
            findings.held.insert(findings.held.begin(), "kernel");
        }
        if (hazard.restriction.holds("lazy_rows") || hazard.restriction.holdsKernel) {
            if (brancher.usesLazyRows()) {
                findings.held.emplace_back("lazy rows");
            }
            brancher.holdLazyRows();
        }
        std::erase_if(parameters, [&](const auto& entry) {
            const bool isHeld = hazard.restriction.holds(entry.first);
            if (isHeld) {
                findings.held.push_back(entry.first);
            }
            return isHeld;
        });
        if (findings.held.size() > before) {
            findings.blame(hazard.what);
        }
    }
    if (brancher.hasASay() && brancher.scorer().rule().branches) {
        stepBehindOwnRules(scip, parameters, findings);
    }
    return findings;
}

void noteUsersBranching(Decision& decision, const Rule& rule) {
    if (rule.branches || !rule.priorities.empty()) {
        decision.held.insert(decision.held.begin(), "branching");
    }
    if (rule.kernel) {
        decision.held.insert(decision.held.begin(), "kernel");
    }
    decision.reason.append(decision.reason.empty() ? "" : "; ")
        .append("the model's parameters choose one of SCIP's branching rules");
}

GuardAction decideAndWrite(Check& check, Brancher& brancher) {
    brancher.suspend();
    check.decision = {};
    if (check.tenure == Tenure::none) {
        return GuardAction::notUsed;
    }
    if (const std::optional<std::string> refusal = check.sentry.refusal()) {
        check.tell(*refusal);
        check.decision.reason = *refusal;
        return GuardAction::stoodAside;
    }
    brancher.resume();
    const bool yields =
        check.tenure == Tenure::lent && brancher.hasASay() && hasChosenBranching(check.scip);
    if (yields) {
        brancher.suspend();
    }
    Parameters parameters = check.settings.open(check.scip, brancher.scorer().rule().parameters);
    const Findings findings = holdBack(check.scip, brancher, parameters);
    check.tell(findings.sentence());
    check.settings.write(check.scip, parameters);
    check.decision = {.inForce = brancher.hasASay() || !parameters.empty(),
                      .held = findings.held,
                      .reason = findings.sentence()};
    if (check.decision.inForce) {
        shieldVariables(check.scip);
    }
    if (yields) {
        noteUsersBranching(check.decision, brancher.scorer().rule());
    }
    return yields || !findings.reasons.empty() ? GuardAction::heldBack : GuardAction::applied;
}

Check& include(SCIP* scip, const Rule& rule);

SCIP_RETCODE onTransformed(SCIP* /*scip*/, SCIP_CONSHDLR* plugin, SCIP_CONS** /*constraints*/,
                           int /*count*/) {
    return guarded([&] {
        Check& check = *checkOf(plugin);
        check.settings.takeBack(check.scip); // what came with a copy
        check.sentry.start(decideAndWrite(check, *attachedBrancher(check.scip)));
        if (!std::exchange(check.callerLogs, false) && check.tenure != Tenure::none) {
            const GuardAction action = check.sentry.action();
            logLine(check.scip, std::string("rule ") +
                                    (action == GuardAction::applied ? "applied" : nameOf(action)));
        }
    });
}

SCIP_RETCODE onPresolved(SCIP* scip, SCIP_CONSHDLR* plugin, SCIP_CONS** /*constraints*/,
                         int /*count*/) {
    return guarded([&] {
        if (checkOf(plugin)->decision.inForce) {
            dropDecidedSets(scip);
        }
    });
}

SCIP_RETCODE onTransformFreed(SCIP* scip, SCIP_CONSHDLR* plugin, SCIP_CONS** /*constraints*/,
                              int /*count*/) {
    return guarded([&] { checkOf(plugin)->settings.takeBack(scip); });
}

SCIP_RETCODE onFree(SCIP* /*scip*/, SCIP_CONSHDLR* plugin) {
    delete checkOf(plugin);
    return SCIP_OKAY;
}

// A copy from before a solve has the rule. One from after it only knows which values are the
// rule's. Those made in between are SCIP's own, and work under the same values as their source.
SCIP_RETCODE onCopy(SCIP* target, SCIP_CONSHDLR* plugin, unsigned* valid) {
    *valid = 1;
    return guarded([&] {
        const Check& source = *checkOf(plugin);
        const SCIP_STAGE stage = SCIPgetStage(source.scip);
        if (stage <= SCIP_STAGE_PROBLEM || stage == SCIP_STAGE_SOLVED) {
            Check& copy = include(target, attachedBrancher(source.scip)->scorer().rule());
            copy.settings = source.settings;
            copy.notify = source.notify;
            copy.tenure = stage <= SCIP_STAGE_PROBLEM ? source.tenure : Tenure::none;
        }
    });
}

Check& include(SCIP* scip, const Rule& rule) {
    includeBrancher(scip, rule);
    if (Check* known = checkIn(scip)) {
        return *known;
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
    check(SCIPsetConshdlrInitsol(scip, plugin, onPresolved));
    check(SCIPsetConshdlrExit(scip, plugin, onTransformFreed));
    check(SCIPsetConshdlrCopy(scip, plugin, onCopy, nullptr));
    includeSentry(scip, ownedByScip.sentry);
    return ownedByScip;
}

} // namespace

void attach(SCIP* scip, const Rule& rule, Notify notify) {
    Check& check = include(scip, rule);
    check.tenure = Tenure::attached;
    check.notify = std::move(notify);
    check.told.clear();
}

bool isAttached(SCIP* scip) {
    const Check* check = checkIn(scip);
    return check != nullptr && check->tenure == Tenure::attached;
}

void lend(SCIP* scip, const Rule& rule) { include(scip, rule).tenure = Tenure::lent; }

std::string endLoan(SCIP* scip) {
    Check* check = checkIn(scip);
    if (check == nullptr || check->tenure != Tenure::lent) {
        return "";
    }
    check->tenure = Tenure::none;
    return std::exchange(check->told, "");
}

RuleSettings* settingsIn(SCIP* scip) {
    Check* check = checkIn(scip);
    return check != nullptr ? &check->settings : nullptr;
}

GuardAction guardAction(SCIP* scip) {
    const Check* check = checkIn(scip);
    return check != nullptr ? check->sentry.action() : GuardAction::notUsed;
}

Decision decisionIn(SCIP* scip) {
    const Check* check = checkIn(scip);
    return check != nullptr ? check->decision : Decision();
}

void leaveLogToCaller(SCIP* scip) {
    if (Check* check = checkIn(scip);
        check != nullptr && SCIPgetStage(scip) == SCIP_STAGE_PROBLEM) {
        check->callerLogs = true;
    }
}

void logLine(SCIP* scip, const std::string& text) {
    SCIPverbMessage(scip, SCIP_VERBLEVEL_NORMAL, nullptr, "fastbranch: %s\n", text.c_str());
}

} // namespace fastbranch
