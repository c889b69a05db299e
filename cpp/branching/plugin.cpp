#include "branching/plugin.h"

#include "scip/error.h"

#include <memory>

namespace fastbranch {
namespace {

constexpr const char* pluginName = "fastbranch";
constexpr const char* watcherName = "fastbranch_rows";
constexpr int priority = 1'000'000; // above all of SCIP's rules

Brancher* brancherOf(SCIP_BRANCHRULE* plugin) {
    return reinterpret_cast<Brancher*>(SCIPbranchruleGetData(plugin));
}

SCIP_RETCODE onFree(SCIP* /*scip*/, SCIP_BRANCHRULE* plugin) {
    delete brancherOf(plugin);
    return SCIP_OKAY;
}

// For concurrent solvers. The sub-SCIPs of heuristics, which are made in other stages, keep SCIP's
// rules, and the check looks after the user's copies.
SCIP_RETCODE onCopy(SCIP* target, SCIP_BRANCHRULE* plugin) {
    return guarded([&] {
        Brancher& source = *brancherOf(plugin);
        if (SCIPgetStage(source.scip()) == SCIP_STAGE_PRESOLVED && !source.isSuspended()) {
            Rule rule = source.scorer().rule();
            if (!source.usesKernel()) {
                rule.kernel.reset();
            }
            if (!source.usesLazyRows()) {
                rule.lazyRows = 0;
            }
            includeBrancher(target, rule);
        }
    });
}

SCIP_RETCODE onTransformed(SCIP* scip, SCIP_BRANCHRULE* plugin) {
    return guarded([&] {
        brancherOf(plugin)->startSolve();
        if (brancherOf(plugin)->usesLazyRows()) {
            check(SCIPcatchEvent(scip, SCIP_EVENTTYPE_NODEFOCUSED,
                                 SCIPfindEventhdlr(scip, watcherName), nullptr, nullptr));
        }
    });
}

SCIP_RETCODE onNode(SCIP* scip, SCIP_EVENTHDLR* /*handler*/, SCIP_EVENT* /*event*/,
                    SCIP_EVENTDATA* /*data*/) {
    return guarded([&] { attachedBrancher(scip)->startNode(); });
}

SCIP_RETCODE onRunStart(SCIP* /*scip*/, SCIP_BRANCHRULE* plugin) {
    return guarded([&] { brancherOf(plugin)->scorer().startRun(); });
}

SCIP_RETCODE onRunEnd(SCIP* /*scip*/, SCIP_BRANCHRULE* plugin) {
    return guarded([&] { brancherOf(plugin)->endRun(); });
}

SCIP_RETCODE onFractionalLp(SCIP* /*scip*/, SCIP_BRANCHRULE* plugin, unsigned /*mayAddCons*/,
                            SCIP_RESULT* result) {
    return guarded([&] { *result = brancherOf(plugin)->branch(); });
}

} // namespace

void includeBrancher(SCIP* scip, const Rule& rule) {
    if (SCIPgetStage(scip) != SCIP_STAGE_INIT && SCIPgetStage(scip) != SCIP_STAGE_PROBLEM) {
        throw ScipError(SCIP_ERROR, "a rule must be attached before the model is presolved or "
                                    "optimised; call model.freeTransform() first");
    }
    if (Brancher* attached = attachedBrancher(scip)) {
        *attached = Brancher(scip, rule);
        return;
    }
    auto brancher = std::make_unique<Brancher>(scip, rule);
    // External and pseudo candidates are left to SCIP's rules.
    check(SCIPincludeBranchrule(scip, pluginName, "evolved weighted sum of branching features",
                                priority, -1, 1.0, onCopy, onFree, onTransformed, nullptr,
                                onRunStart, onRunEnd, onFractionalLp, nullptr, nullptr,
                                reinterpret_cast<SCIP_BRANCHRULEDATA*>(brancher.get())));
    [[maybe_unused]] const Brancher* ownedByScip = brancher.release();
    check(SCIPincludeEventhdlr(scip, watcherName, "keeps a rule's lazy rows out of the first LP",
                               nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr,
                               onNode, nullptr));
}

Brancher* attachedBrancher(SCIP* scip) {
    SCIP_BRANCHRULE* plugin = SCIPfindBranchrule(scip, pluginName);
    return plugin != nullptr ? brancherOf(plugin) : nullptr;
}

const Handover* attachedHandover(SCIP* scip) {
    const Brancher* brancher = attachedBrancher(scip);
    return brancher != nullptr ? brancher->handover() : nullptr;
}

Effort effortOf(SCIP* scip) {
    Effort effort{.nodes = SCIPgetNTotalNodes(scip), .iterations = SCIPgetNLPIterations(scip)};
    if (const Handover* handover = attachedHandover(scip)) {
        effort.nodes += handover->untoldNodes();
        effort.iterations += handover->counts().pivots;
    }
    return effort;
}

} // namespace fastbranch
