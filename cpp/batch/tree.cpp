#include "batch/tree.h"

#include "branching/model_columns.h"
#include "scip/error.h"

#include <array>

namespace fastbranch {
namespace {

constexpr std::size_t mostNodes = 20'000; // later ones are noted as open
constexpr double historyGrowth = 1.5;     // in nodes, from one snapshot to the next

TreeRecorder& recorderOf(SCIP_EVENTHDLR* handler) {
    return *reinterpret_cast<TreeRecorder*>(SCIPeventhdlrGetData(handler));
}

void addVariable(SCIP_VAR* variable, LinearProgram& program, Hints& hints) {
    if (const int priority = SCIPvarGetBranchPriority(variable); priority != 0) {
        hints.branching.emplace_back(SCIPvarGetProbindex(variable), priority, 1.0,
                                     SCIP_BRANCHDIR_AUTO);
    }
    program.objective.push_back(SCIPvarGetObj(variable));
    program.lower.push_back(SCIPvarGetLbLocal(variable));
    program.upper.push_back(SCIPvarGetUbLocal(variable));
    program.types.push_back(SCIPvarIsImpliedIntegral(variable) ? SCIP_VARTYPE_CONTINUOUS
                                                               : SCIPvarGetType(variable));
    program.names.emplace_back(SCIPvarGetName(variable));
}

void addRow(SCIP_ROW* row, LinearProgram& program) {
    const int count = SCIProwGetNNonz(row);
    for (SCIP_COL* column : view(SCIProwGetCols(row), count)) {
        program.columns.push_back(SCIPvarGetProbindex(SCIPcolGetVar(column)));
    }
    const auto values = view(SCIProwGetVals(row), count);
    program.values.insert(program.values.end(), values.begin(), values.end());
    program.starts.push_back(static_cast<int>(program.columns.size()));
    program.lhs.push_back(SCIProwGetLhs(row) - SCIProwGetConstant(row));
    program.rhs.push_back(SCIProwGetRhs(row) - SCIProwGetConstant(row));
}

void keepRoot(SCIP* scip, Tree& tree) {
    LinearProgram program;
    Hints hints;
    for (SCIP_VAR* variable : view(SCIPgetVars(scip), SCIPgetNVars(scip))) {
        addVariable(variable, program, hints);
    }
    ModelColumns model;
    model.build(scip);
    program.starts.push_back(0);
    for (const bool cuts : {false, true}) {
        for (SCIP_ROW* row : view(SCIPgetLPRows(scip), SCIPgetNLPRows(scip))) {
            if (model.isModelRow(row) != cuts) {
                addRow(row, program);
                tree.cuts += cuts ? 1 : 0;
            }
        }
    }
    tree.root = std::make_shared<Problem>(std::move(program), std::move(hints));
}

std::vector<BoundChange> changesAt(SCIP_NODE* node) {
    constexpr int most = 4; // a branching on constraints may make more; they are left out
    std::array<SCIP_VAR*, most> variables{};
    std::array<double, most> values{};
    std::vector<SCIP_BOUNDTYPE> types(most, SCIP_BOUNDTYPE_UPPER);
    int count = 0;
    SCIPnodeGetParentBranchings(node, variables.data(), values.data(), types.data(), &count, most);
    std::vector<BoundChange> changes;
    for (int k = 0; k < count && count <= most; ++k) {
        changes.emplace_back(SCIPvarGetProbindex(variables.at(k)),
                             types.at(k) == SCIP_BOUNDTYPE_UPPER, values.at(k));
    }
    return changes;
}

} // namespace

void TreeRecorder::follow(SCIP* scip) {
    check(SCIPincludeEventhdlr(scip, "fastbranch_tree", "records the tree", nullptr, nullptr,
                               onTransformed, nullptr, onRunStart, nullptr, nullptr, onBranched,
                               reinterpret_cast<SCIP_EVENTHDLRDATA*>(this)));
}

SCIP_RETCODE TreeRecorder::onTransformed(SCIP* scip, SCIP_EVENTHDLR* handler) {
    return SCIPcatchEvent(scip, SCIP_EVENTTYPE_NODEBRANCHED, handler, nullptr, nullptr);
}

SCIP_RETCODE TreeRecorder::onRunStart(SCIP* /*scip*/, SCIP_EVENTHDLR* handler) {
    return guarded([&] { recorderOf(handler) = {}; });
}

SCIP_RETCODE TreeRecorder::onBranched(SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* event,
                                      SCIP_EVENTDATA* /*data*/) {
    return guarded([&] {
        TreeRecorder& self = recorderOf(handler);
        Tree& tree = self.tree_;
        if (SCIPgetDepth(scip) == 0 && SCIPgetLPSolstat(scip) == SCIP_LPSOLSTAT_OPTIMAL) {
            keepRoot(scip, tree);
        }
        if (!tree.root) {
            return;
        }
        const bool isFull = tree.nodes.size() >= mostNodes;
        self.add(SCIPeventGetNode(event), isFull);
        const int count = static_cast<int>(tree.nodes.size());
        if (!isFull &&
            (tree.histories.empty() || count >= historyGrowth * tree.histories.back().first)) {
            tree.histories.emplace_back(count, historyOf(scip));
        }
    });
}

void TreeRecorder::add(SCIP_NODE* node, bool isOpen) {
    SCIP_NODE* parent = SCIPnodeGetParent(node);
    const auto found = parent != nullptr ? places_.find(SCIPnodeGetNumber(parent)) : places_.end();
    if (parent != nullptr && found == places_.end()) {
        return;
    }
    if (!isOpen) {
        places_[SCIPnodeGetNumber(node)] = static_cast<int>(tree_.nodes.size());
    }
    tree_.nodes.push_back({.parent = parent != nullptr ? found->second : -1,
                           .bound = SCIPnodeGetLowerbound(node),
                           .isOpen = isOpen,
                           .changes = changesAt(node)});
}

Tree TreeRecorder::take(SCIP* scip) {
    if (!tree_.root) {
        return {};
    }
    if (SCIPgetStage(scip) == SCIP_STAGE_SOLVING) {
        std::array<SCIP_NODE**, 3> open{};
        std::array<int, 3> counts{};
        check(SCIPgetOpenNodesData(scip, open.data(), &open[1], &open[2], counts.data(), &counts[1],
                                   &counts[2]));
        for (std::size_t k = 0; k < open.size(); ++k) {
            for (SCIP_NODE* node : view(open.at(k), counts.at(k))) {
                add(node, true);
            }
        }
    }
    tree_.cutoff = SCIPgetCutoffbound(scip);
    return std::move(tree_);
}

} // namespace fastbranch
