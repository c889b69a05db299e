#include "solve/plugin.h"

#include "schedule/judge.h"
#include "schedule/sub_mips.h"
#include "schedule/tree.h"
#include "scip/error.h"

namespace fastbranch {
namespace {

constexpr const char* pluginName = "fastbranch";
constexpr int firstOfAll = std::numeric_limits<int>::max() / 4;

Session* sessionOf(SCIP_CONSHDLR* plugin) {
    return reinterpret_cast<Session*>(SCIPconshdlrGetData(plugin));
}
Session* sessionOf(SCIP_BRANCHRULE* plugin) {
    return reinterpret_cast<Session*>(SCIPbranchruleGetData(plugin));
}
Session* sessionOf(SCIP_EVENTHDLR* plugin) {
    return reinterpret_cast<Session*>(SCIPeventhdlrGetData(plugin));
}
Session* sessionOf(SCIP_PROP* plugin) {
    return reinterpret_cast<Session*>(SCIPpropGetData(plugin));
}

// A callback of any plugin that needs none of SCIP's further arguments.
template <auto Call>
constexpr auto passOn = [](SCIP* /*scip*/, auto* plugin, auto... /*arguments*/) {
    return guarded([&] { (sessionOf(plugin)->*Call)(); });
};

Session& include(SCIP* scip, bool withKernel);

SCIP_RETCODE onTransformed(SCIP* scip, SCIP_CONSHDLR* plugin, SCIP_CONS** /*constraints*/,
                           int /*count*/) {
    return guarded([&] {
        Session& session = *sessionOf(plugin);
        session.startSolve();
        const auto events =
            (session.watchesNodes() ? SCIP_EVENTTYPE_NODEFOCUSED : 0) |
            (session.plan().kernel ? SCIP_EVENTTYPE_BESTSOLFOUND | SCIP_EVENTTYPE_NODESOLVED : 0);
        if (events != 0) {
            check(SCIPcatchEvent(scip, events, SCIPfindEventhdlr(scip, pluginName), nullptr,
                                 nullptr));
        }
    });
}

SCIP_RETCODE onFree(SCIP* /*scip*/, SCIP_CONSHDLR* plugin) {
    delete sessionOf(plugin);
    return SCIP_OKAY;
}

// Copies that are made in the midst of a solve are SCIP's own. They keep SCIP's rules, and work
// under the same values as their source.
SCIP_RETCODE onCopy(SCIP* target, SCIP_CONSHDLR* plugin, unsigned* valid) {
    *valid = 1;
    return guarded([&] {
        const Session& source = *sessionOf(plugin);
        const SCIP_STAGE stage = SCIPgetStage(source.scip());
        if (stage <= SCIP_STAGE_PROBLEM || stage == SCIP_STAGE_PRESOLVED ||
            stage == SCIP_STAGE_SOLVED) {
            include(target, source.rule().kernel.has_value()).inherit(source);
        }
    });
}

SCIP_RETCODE onEvent(SCIP* /*scip*/, SCIP_EVENTHDLR* plugin, SCIP_EVENT* event,
                     SCIP_EVENTDATA* /*data*/) {
    return guarded([&] {
        Session& session = *sessionOf(plugin);
        switch (SCIPeventGetType(event)) {
        case SCIP_EVENTTYPE_NODEFOCUSED: session.startNode(); break;
        case SCIP_EVENTTYPE_BESTSOLFOUND: session.noteBestSolution(); break;
        default: session.endNode();
        }
    });
}

SCIP_RETCODE onFractionalLp(SCIP* /*scip*/, SCIP_BRANCHRULE* plugin, unsigned /*mayAddCons*/,
                            SCIP_RESULT* result) {
    return guarded([&] { *result = sessionOf(plugin)->branch(); });
}

SCIP_RETCODE onPropagation(SCIP* scip, SCIP_PROP* plugin, unsigned timing, SCIP_RESULT* result) {
    *result = SCIP_DIDNOTRUN;
    if (SCIPgetStage(scip) != SCIP_STAGE_SOLVING || SCIPinProbing(scip) != 0 ||
        SCIPinRepropagation(scip) != 0) {
        return SCIP_OKAY;
    }
    const Moment moment = timing == SCIP_PROPTIMING_DURINGLPLOOP  ? Moment::cuts
                          : timing == SCIP_PROPTIMING_AFTERLPLOOP ? Moment::heuristics
                                                                  : Moment::node;
    return guarded([&] { *result = sessionOf(plugin)->offer(moment); });
}

// The session lives in a constraint handler without constraints, because SCIP initialises those
// first: no other plugin prepares itself before the rule's settings are written.
Session& includeSession(SCIP* scip) {
    // SCIP demands these callbacks, and calls them only for constraints.
    constexpr auto never = [](auto... /*arguments*/) { return SCIP_ERROR; };
    auto data = std::make_unique<Session>(scip);
    SCIP_CONSHDLR* plugin = nullptr;
    check(SCIPincludeConshdlrBasic(scip, &plugin, pluginName, "decides what applies of a rule", 0,
                                   firstOfAll, -1, 1, never, never, never, never,
                                   reinterpret_cast<SCIP_CONSHDLRDATA*>(data.get())));
    check(SCIPsetConshdlrFree(scip, plugin, onFree));
    Session* session = data.release();
    check(SCIPsetConshdlrInit(scip, plugin, onTransformed));
    check(SCIPsetConshdlrInitsol(scip, plugin, passOn<&Session::startRun>));
    check(SCIPsetConshdlrExit(scip, plugin, passOn<&Session::endSolve>));
    check(SCIPsetConshdlrCopy(scip, plugin, onCopy, never));
    // External and pseudo candidates are left to SCIP's rules.
    check(SCIPincludeBranchrule(scip, pluginName, "evolved weighted sum of branching features",
                                branchingRank, -1, 1.0, nullptr, nullptr, nullptr, nullptr, nullptr,
                                nullptr, onFractionalLp, nullptr, nullptr,
                                reinterpret_cast<SCIP_BRANCHRULEDATA*>(session)));
    check(SCIPincludeEventhdlr(scip, pluginName, "follows a solve under a rule", nullptr, nullptr,
                               nullptr, nullptr, nullptr, passOn<&Session::endRun>, nullptr,
                               onEvent, reinterpret_cast<SCIP_EVENTHDLRDATA*>(session)));
    return *session;
}

// A propagator is called before each of SCIP's steps, whichever heuristics and cuts are on.
void includeSchedule(SCIP* scip, Session& session) {
    constexpr auto onPresolving = [](SCIP* /*scip*/, SCIP_PROP* plugin, auto... arguments) {
        SCIP_RESULT* result = std::get<SCIP_RESULT*>(std::tuple(arguments...));
        return guarded([&] { *result = sessionOf(plugin)->offer(Moment::presolving); });
    };
    SCIP_PROP* plugin = nullptr;
    check(SCIPincludePropBasic(
        scip, &plugin, pluginName, "gives the kernel its turns", firstOfAll, 1, 0,
        SCIP_PROPTIMING_BEFORELP | SCIP_PROPTIMING_DURINGLPLOOP | SCIP_PROPTIMING_AFTERLPLOOP,
        onPropagation, reinterpret_cast<SCIP_PROPDATA*>(&session)));
    check(SCIPsetPropPresol(scip, plugin, onPresolving, firstOfAll, -1,
                            SCIP_PRESOLTIMING_MEDIUM | SCIP_PRESOLTIMING_EXHAUSTIVE));
    constexpr auto afterHeuristics = [](SCIP* /*scip*/, SCIP_HEUR* own, unsigned /*timing*/,
                                        unsigned /*infeasible*/, SCIP_RESULT* result) {
        auto* owner = reinterpret_cast<Session*>(SCIPheurGetData(own));
        return guarded([&] { *result = owner->offer(Moment::firstLp); });
    };
    SCIP_HEUR* heuristic = nullptr;
    check(SCIPincludeHeurBasic(scip, &heuristic, Judge::heuristicName, "the kernel", 'k',
                               -firstOfAll, -1, 0, 0, SCIP_HEURTIMING_BEFORENODE, 0,
                               afterHeuristics, reinterpret_cast<SCIP_HEURDATA*>(&session)));
    BoundSweep::includeSelector(scip);
    watchSubMips(scip, {});
}

Session& include(SCIP* scip, bool withKernel) {
    if (SCIPgetStage(scip) != SCIP_STAGE_INIT && SCIPgetStage(scip) != SCIP_STAGE_PROBLEM) {
        throw ScipError(SCIP_ERROR, "a rule must be attached before the model is presolved or "
                                    "optimised; call model.freeTransform() first");
    }
    Session* known = sessionIn(scip);
    Session& session = known != nullptr ? *known : includeSession(scip);
    if (withKernel && SCIPfindProp(scip, pluginName) == nullptr) {
        includeSchedule(scip, session);
    }
    return session;
}

} // namespace

Session& attach(SCIP* scip, const Rule& rule, Notify notify) {
    Session& session = include(scip, rule.kernel.has_value());
    session.setRule(rule, Tenure::attached, std::move(notify));
    return session;
}

Session& lend(SCIP* scip, const Rule& rule) {
    Session& session = include(scip, rule.kernel.has_value());
    session.setRule(rule, Tenure::lent, nullptr);
    return session;
}

Session* sessionIn(SCIP* scip) {
    SCIP_CONSHDLR* plugin = SCIPfindConshdlr(scip, pluginName);
    return plugin != nullptr ? sessionOf(plugin) : nullptr;
}

bool isAttached(SCIP* scip) {
    const Session* session = sessionIn(scip);
    return session != nullptr && session->tenure() == Tenure::attached;
}

GuardAction guardAction(SCIP* scip) {
    const Session* session = sessionIn(scip);
    return session != nullptr ? session->action() : GuardAction::notUsed;
}

std::optional<Tally> tallyOf(SCIP* scip) {
    const Session* session = sessionIn(scip);
    return session != nullptr ? session->tally() : std::nullopt;
}

Effort effortOf(SCIP* scip) {
    const Session* session = sessionIn(scip);
    return session != nullptr ? session->effort()
                              : Effort{.nodes = SCIPgetNTotalNodes(scip),
                                       .iterations = SCIPgetNLPIterations(scip)};
}

} // namespace fastbranch
