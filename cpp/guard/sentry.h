// Carries out a rule's guard in one SCIP. What it sets aside is back for the next solve.
#pragma once

#include "guard/doubt.h"
#include "guard/guard.h"
#include "safety/rule_settings.h"

#include <cstdint>
#include <optional>
#include <string>

namespace fastbranch {

enum class GuardAction : std::uint8_t { none, stoodAside, fellBack };

// "", "stood aside" or "fell back".
const char* nameOf(GuardAction action);

class Sentry {
public:
    // The settings must live as long as SCIP's solves.
    Sentry(SCIP* scip, RuleSettings& settings) : scip_(scip), settings_(&settings) {}

    // Once the problem is transformed. If the model is of another kind, sets the rule aside and
    // returns a sentence that says so.
    std::optional<std::string> admit();
    // After that, and after whatever else holds back some of the rule.
    void watch();

    // The rule is being taken off, and must not come back. The last action stays known.
    void dismiss();
    void appoint() { dismissed_ = false; }

    [[nodiscard]] bool isDismissed() const { return dismissed_; }
    [[nodiscard]] GuardAction action() const { return action_; }

private:
    static Sentry& of(SCIP_EVENTHDLR* handler);
    [[nodiscard]] const Guard* guard() const;
    void onNode();
    void onRunEnd();
    void fallBack();
    void keepGates(bool keep);

    SCIP* scip_;
    RuleSettings* settings_;
    GuardAction action_ = GuardAction::none;
    long long nonzeros_ = 0;
    std::optional<Doubt> doubt_;
    bool dismissed_ = false;
    bool restarting_ = false;
    bool keepsGates_ = false;

    friend void includeSentry(SCIP* scip, Sentry& sentry);
};

// Once for each SCIP, before the problem is transformed.
void includeSentry(SCIP* scip, Sentry& sentry);

} // namespace fastbranch
