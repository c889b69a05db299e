#include "batch/profile.h"

#include "scip/error.h"
#include "solve/plugin.h"

#include <memory>

namespace fastbranch {
namespace {

constexpr double negligibleSeconds = 1e-5;

void add(Profile& profile, const char* kind, const char* name, double seconds, long long yield) {
    if (seconds > negligibleSeconds || yield > 0) {
        auto& [allSeconds, allYield] = profile[std::string(kind).append(name)];
        allSeconds += seconds;
        allYield += static_cast<double>(yield);
    }
}

double conflictSeconds(SCIP* scip) {
    SCIP_DATATREE* created = nullptr;
    check(SCIPcreateDatatree(scip, &created, -1));
    const auto release = [scip](SCIP_DATATREE* tree) { SCIPfreeDatatree(scip, &tree); };
    const std::unique_ptr<SCIP_DATATREE, decltype(release)> statistics(created, release);
    check(SCIPcollectConflictStatistics(scip, statistics.get()));
    double sum = 0.0;
    for (const char* part : {"propagation_time", "infeasible_lp_time", "bound_exceeding_lp_time"}) {
        double seconds = 0.0;
        check(SCIPdatatreeGetReal(statistics.get(), part, &seconds));
        sum += seconds;
    }
    return sum;
}

} // namespace

Profile profileOf(SCIP* scip) {
    Profile profile;
    for (SCIP_HEUR* each : view(SCIPgetHeurs(scip), SCIPgetNHeurs(scip))) {
        add(profile, "heuristics/", SCIPheurGetName(each), SCIPheurGetTime(each),
            SCIPheurGetNBestSolsFound(each));
    }
    for (SCIP_SEPA* each : view(SCIPgetSepas(scip), SCIPgetNSepas(scip))) {
        add(profile, "separating/", SCIPsepaGetName(each), SCIPsepaGetTime(each),
            SCIPsepaGetNCutsApplied(each));
    }
    for (SCIP_PRESOL* each : view(SCIPgetPresols(scip), SCIPgetNPresols(scip))) {
        add(profile, "presolving/", SCIPpresolGetName(each), SCIPpresolGetTime(each),
            SCIPpresolGetNFixedVars(each));
    }
    for (SCIP_PROP* each : view(SCIPgetProps(scip), SCIPgetNProps(scip))) {
        add(profile, "presolving/", SCIPpropGetName(each), SCIPpropGetPresolTime(each), 0);
        add(profile, "propagating/", SCIPpropGetName(each), SCIPpropGetTime(each),
            SCIPpropGetNDomredsFound(each) + SCIPpropGetNCutoffs(each));
    }
    for (SCIP_CONSHDLR* each : view(SCIPgetConshdlrs(scip), SCIPgetNConshdlrs(scip))) {
        const char* name = SCIPconshdlrGetName(each);
        add(profile, "presolving/", name, SCIPconshdlrGetPresolTime(each), 0);
        add(profile, "separating/", name, SCIPconshdlrGetSepaTime(each),
            SCIPconshdlrGetNCutsApplied(each));
        add(profile, "propagating/", name, SCIPconshdlrGetPropTime(each),
            SCIPconshdlrGetNDomredsFound(each) + SCIPconshdlrGetNCutoffs(each));
    }
    for (SCIP_BRANCHRULE* each : view(SCIPgetBranchrules(scip), SCIPgetNBranchrules(scip))) {
        add(profile, "branching", "", SCIPbranchruleGetTime(each), 0);
    }
    if (const auto tally = tallyOf(scip)) {
        const double elsewhere =
            profile["presolving/fastbranch"].first + profile["propagating/fastbranch"].first;
        profile.erase("presolving/fastbranch");
        profile.erase("propagating/fastbranch");
        add(profile, "kernel", "", tally->seconds, tally->counts.nodes);
        double& branching = profile["branching"].first;
        branching = std::max(branching - std::max(tally->seconds - elsewhere, 0.0), 0.0);
    }
    add(profile, "conflicts", "", conflictSeconds(scip), 0);
    return profile;
}

} // namespace fastbranch
