// Brings SCIP's defaults back, by a restart, in a solve that is clearly failing under its rule.
#pragma once

#include "guard/doubt.h"
#include "solve/rule_settings.h"

namespace fastbranch {

class Sentry {
public:
    // The settings must live as long as SCIP's solves.
    Sentry(SCIP* scip, RuleSettings& settings) : scip_(scip), settings_(&settings) {}

    // Once the problem is transformed.
    void start(double patience, bool isForced);
    [[nodiscard]] bool isWatching() const { return doubt_.has_value(); }
    // At each node. `steers`: the rule does more than set parameters.
    bool fallsBack(double work, bool steers);
    void endRun();

private:
    void keepGates(bool keep);

    SCIP* scip_;
    RuleSettings* settings_;
    std::optional<Doubt> doubt_;
    bool isForced_ = false;
    bool restarting_ = false;
    bool keepsGates_ = false;
};

} // namespace fastbranch
