// Carries out a rule's guard in one SCIP.
#pragma once

#include "guard/doubt.h"
#include "guard/guard.h"
#include "safety/rule_settings.h"

#include <cstdint>
#include <optional>
#include <string>

namespace fastbranch {

enum class GuardAction : std::uint8_t { applied, heldBack, stoodAside, fellBack, notUsed };

// "", "held back", "stood aside", "fell back" or "not used".
const char* nameOf(GuardAction action);

class Sentry {
public:
    // The settings must live as long as SCIP's solves.
    Sentry(SCIP* scip, RuleSettings& settings) : scip_(scip), settings_(&settings) {}

    // Once the problem is transformed. If the model is of another kind, a sentence that says so.
    std::optional<std::string> refusal();
    // After that, with what has become of the rule.
    void start(GuardAction action);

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
    GuardAction action_ = GuardAction::notUsed;
    long long nonzeros_ = 0;
    std::optional<Doubt> doubt_;
    bool restarting_ = false;
    bool keepsGates_ = false;

    friend void includeSentry(SCIP* scip, Sentry& sentry);
};

// Once for each SCIP, before the problem is transformed.
void includeSentry(SCIP* scip, Sentry& sentry);

} // namespace fastbranch
