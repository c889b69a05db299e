// Lets a separator or heuristic of SCIP's rest while its work since it last yielded anything is
// more than a share of the whole solve's. As the solve grows, each gets its turn again.
#pragma once

#include "schedule/meter.h"

#include <functional>
#include <string>
#include <vector>

namespace fastbranch {

class Throttle {
public:
    // Of a parameter such as "heuristics/rens/freq": whether that plugin may be touched.
    using IsFree = std::function<bool(const std::string&)>;

    Throttle(SCIP* scip, const IsFree& isFree);

    // `allowed` is the work that a plugin may use in vain.
    void beforeCuts(const Meter& meter, double allowed);
    void afterCuts();
    // `spent` is the work in dives and sub-MIPs so far, and `dive` what one more might take.
    void beforeHeuristics(double spent, double dive, double allowed);
    void endRun();

    [[nodiscard]] bool hasHeuristics() const { return !heuristics_.empty(); }

private:
    template <typename Plugin> struct Account {
        Plugin* plugin;
        long long calls = 0;
        long long yield = 0;
        double inVain = 0.0;
        bool rests = false;
        int usual = 0; // a separator's frequency, or a heuristic's timing
    };
    static void rest(Account<SCIP_SEPA>& account, bool rests);
    static void rest(Account<SCIP_HEUR>& account, bool rests);

    std::vector<Account<SCIP_SEPA>> separators_;
    std::vector<Account<SCIP_HEUR>> heuristics_;
    double spent_ = 0.0;
};

} // namespace fastbranch
