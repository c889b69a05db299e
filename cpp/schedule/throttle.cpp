#include "schedule/throttle.h"

#include <algorithm>
#include <utility>

namespace fastbranch {
namespace {

bool dives(SCIP_HEUR* heuristic) {
    const std::string_view name = SCIPheurGetName(heuristic);
    return name.ends_with("diving") || name == "feaspump";
}

} // namespace

Throttle::Throttle(SCIP* scip, const IsFree& isFree) {
    for (SCIP_SEPA* each : view(SCIPgetSepas(scip), SCIPgetNSepas(scip))) {
        if (SCIPsepaGetFreq(each) >= 0 &&
            isFree(std::string("separating/") + SCIPsepaGetName(each) + "/freq")) {
            separators_.push_back({.plugin = each});
        }
    }
    for (SCIP_HEUR* each : view(SCIPgetHeurs(scip), SCIPgetNHeurs(scip))) {
        if (SCIPheurGetFreq(each) > 0 && (dives(each) || SCIPheurUsesSubscip(each) != 0) &&
            isFree(std::string("heuristics/") + SCIPheurGetName(each) + "/freq")) {
            heuristics_.push_back({.plugin = each});
        }
    }
}

void Throttle::beforeCuts(const Meter& meter, double allowed) {
    for (auto& account : separators_) {
        const long long calls = SCIPsepaGetNRootCalls(account.plugin);
        const long long yield = SCIPsepaGetNCutsApplied(account.plugin);
        const auto newCalls = static_cast<double>(calls - std::exchange(account.calls, calls));
        account.inVain += newCalls * meter.ofCall(account.plugin);
        account.inVain = std::exchange(account.yield, yield) < yield ? 0.0 : account.inVain;
        rest(account, account.inVain > allowed);
    }
}

void Throttle::afterCuts() {
    for (auto& account : separators_) {
        rest(account, false);
    }
}

// Those that ran since the last look share the work evenly.
void Throttle::beforeHeuristics(double spent, double dive, double allowed) {
    const auto hasRun = [](const auto& account) {
        return SCIPheurGetNCalls(account.plugin) > account.calls;
    };
    const auto runners = static_cast<double>(std::ranges::count_if(heuristics_, hasRun));
    const double work = spent - std::exchange(spent_, spent);
    for (auto& account : heuristics_) {
        const long long yield = SCIPheurGetNBestSolsFound(account.plugin);
        account.inVain += hasRun(account) ? work / runners : 0.0;
        account.inVain = std::exchange(account.yield, yield) < yield ? 0.0 : account.inVain;
        account.calls = SCIPheurGetNCalls(account.plugin);
        // A dive cannot be cut short, so it waits until the solve can afford it.
        const bool isUntried = dives(account.plugin) && yield == 0;
        rest(account, account.inVain + (isUntried ? dive : 0.0) > allowed);
    }
}

void Throttle::endRun() {
    afterCuts();
    for (auto& account : heuristics_) {
        rest(account, false);
    }
}

void Throttle::rest(Account<SCIP_SEPA>& account, bool rests) {
    if (std::exchange(account.rests, rests) != rests) {
        account.usual = rests ? SCIPsepaGetFreq(account.plugin) : account.usual;
        SCIPsepaSetFreq(account.plugin, rests ? -1 : account.usual);
    }
}

// Its timing is no parameter, so the user sees no change if the solve pauses.
void Throttle::rest(Account<SCIP_HEUR>& account, bool rests) {
    if (std::exchange(account.rests, rests) != rests) {
        account.usual =
            rests ? static_cast<int>(SCIPheurGetTimingmask(account.plugin)) : account.usual;
        SCIPheurSetTimingmask(account.plugin, rests ? 0 : account.usual);
    }
}

} // namespace fastbranch
