#include "batch/piece.h"

#include "scip/error.h"
#include "scip/hints.h"

#include <algorithm>

namespace fastbranch {
namespace {

enum Column : std::uint8_t {
    variable,
    direction,
    observations,
    gain,
    activity,
    conflictLength,
    inferences,
    cutoffs,
    historyWidth
};
constexpr double reliable = 5.0; // observations: as many as SCIP's relpscost ever asks for

void recall(SCIP* scip, std::span<const double> row) {
    SCIP_VAR* own = SCIPvarGetTransVar(variableAt(scip, static_cast<int>(row[variable])));
    const int times = static_cast<int>(std::clamp(row[observations], 1.0, reliable));
    const double up = row[direction];
    const double down = 1.0 - up;
    const double share = row[activity] / times; // a sum, where the others are means
    for (int k = 0; k < times; ++k) {
        check(SCIPinitVarBranchStats(scip, own, down * row[gain], up * row[gain], down * share,
                                     up * share, down * row[conflictLength],
                                     up * row[conflictLength], down * row[inferences],
                                     up * row[inferences], down * row[cutoffs], up * row[cutoffs]));
    }
}

void makeOptional(SCIP* scip, SCIP_CONS* row) {
    for (const auto set : {SCIPsetConsChecked, SCIPsetConsEnforced, SCIPsetConsSeparated}) {
        check(set(scip, row, 0));
    }
}

// At a root, propagation deletes a redundant row for good. In the real tree the row stays, and
// still counts in locks and other features.
void addPropagatingTwin(SCIP* scip, SCIP_CONS* row) {
    SCIP_CONS* twin = nullptr;
    check(SCIPcreateConsBasicLinear(scip, &twin, "", SCIPgetNVarsLinear(scip, row),
                                    SCIPgetVarsLinear(scip, row), SCIPgetValsLinear(scip, row),
                                    SCIPgetLhsLinear(scip, row), SCIPgetRhsLinear(scip, row)));
    SCIPsetConsInitial(scip, twin, 0);
    makeOptional(scip, twin);
    const SCIP_RETCODE added = SCIPaddCons(scip, twin);
    check(SCIPreleaseCons(scip, &twin));
    check(added);
}

SCIP_RETCODE onRunStart(SCIP* scip, SCIP_EVENTHDLR* handler) {
    return guarded([&] {
        const std::span<const double> history =
            *reinterpret_cast<const History*>(SCIPeventhdlrGetData(handler));
        for (std::size_t k = 0; k + historyWidth <= history.size(); k += historyWidth) {
            recall(scip, history.subspan(k, historyWidth));
        }
    });
}

} // namespace

History historyOf(SCIP* scip) {
    History history;
    for (SCIP_VAR* own : view(SCIPgetVars(scip), SCIPgetNVars(scip))) {
        for (const SCIP_BRANCHDIR way : {SCIP_BRANCHDIR_DOWNWARDS, SCIP_BRANCHDIR_UPWARDS}) {
            const double count = SCIPgetVarPseudocostCount(scip, own, way);
            const double conflicts = SCIPgetVarVSIDS(scip, own, way);
            if (SCIPvarGetType(own) != SCIP_VARTYPE_CONTINUOUS && (count > 0 || conflicts > 0)) {
                history.insert(history.end(), {static_cast<double>(SCIPvarGetProbindex(own)),
                                               static_cast<double>(way), count,
                                               SCIPgetVarPseudocost(scip, own, way), conflicts,
                                               SCIPgetVarAvgConflictlength(scip, own, way),
                                               SCIPgetVarAvgInferences(scip, own, way),
                                               SCIPgetVarAvgCutoffs(scip, own, way)});
            }
        }
    }
    return history;
}

void Piece::loadInto(SCIP* scip) const {
    for (const auto& [position, isUpper, value] : path) {
        check((isUpper ? SCIPchgVarUb : SCIPchgVarLb)(scip, variableAt(scip, position), value));
    }
    const auto given = view(SCIPgetOrigConss(scip), SCIPgetNOrigConss(scip));
    const std::vector<SCIP_CONS*> rows(given.begin(), given.end());
    for (std::size_t k = 0; k < rows.size(); ++k) {
        check(SCIPsetConsPropagated(scip, rows[k], 0));
        k + cuts < rows.size() ? addPropagatingTwin(scip, rows[k]) : makeOptional(scip, rows[k]);
    }
    check(SCIPsetObjlimit(scip, std::min(cutoff, SCIPinfinity(scip))));
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): the handler only reads it
    auto* data = reinterpret_cast<SCIP_EVENTHDLRDATA*>(const_cast<History*>(&history));
    const auto ignore = [](SCIP*, SCIP_EVENTHDLR*, SCIP_EVENT*, SCIP_EVENTDATA*) {
        return SCIP_OKAY;
    };
    check(SCIPincludeEventhdlr(scip, "fastbranch_piece", "recalls the history of a solve", nullptr,
                               nullptr, nullptr, nullptr, onRunStart, nullptr, nullptr, ignore,
                               data));
}

} // namespace fastbranch
