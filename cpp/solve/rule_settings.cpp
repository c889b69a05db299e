#include "solve/rule_settings.h"

#include "plan/choices.h"
#include "scip/error.h"

#include <algorithm>
#include <utility>

namespace fastbranch {
namespace {

// SoPlex outlives pauses and restarts, and crashes if another scaler is to undo the first's work.
constexpr const char* scaling = "lp/scaling";
// SCIP refuses to switch it on from presolving until the transformed problem is freed.
constexpr const char* symmetry = "misc/usesymmetry";

// SCIP's presets and resets pass over a fixed parameter, so they cannot harm the solve.
bool needsLock(const std::string& name) { return name == scaling || name == symmetry; }

bool canChange(SCIP* scip, const std::string& name) {
    const SCIP_STAGE stage = SCIPgetStage(scip);
    return !needsLock(name) || stage <= SCIP_STAGE_TRANSFORMED ||
           (name == scaling && stage == SCIP_STAGE_SOLVED);
}

} // namespace

void RuleSettings::write(SCIP* scip, const Parameters& parameters) {
    for (const auto& [name, value] : parameters) {
        SCIP_PARAM* parameter = SCIPgetParam(scip, name.c_str());
        if (parameter == nullptr) { // a copy may lack plugins
            continue;
        }
        ParameterValue users = valueOf(parameter);
        setParameter(scip, name.c_str(), value);
        changes_.push_back({.name = name, .users = std::move(users), .ours = value});
        // Sub-SCIPs inherit the lock, and some heuristics switch symmetry handling off in theirs.
        if (name == scaling || (name == symmetry && value == ParameterValue(0LL))) {
            check(SCIPfixParam(scip, name.c_str()));
        }
    }
    if (!changes_.empty()) {
        presets_ = presetsInForce(scip);
    }
}

void RuleSettings::takeBack(SCIP* scip, const std::string& only) {
    if (changes_.empty()) {
        return;
    }
    keepNewPresets(scip);
    std::erase_if(changes_, [&](const Change& change) {
        if ((!only.empty() && change.name != only) || !canChange(scip, change.name)) {
            return false;
        }
        SCIP_PARAM* parameter = SCIPgetParam(scip, change.name.c_str()); // a copy may lack it
        if (parameter != nullptr && needsLock(change.name)) {
            check(SCIPunfixParam(scip, change.name.c_str()));
        }
        if (parameter != nullptr && SCIPparamIsFixed(parameter) == 0 &&
            valueOf(parameter) == change.ours) {
            setParameter(scip, change.name.c_str(), change.users);
        }
        return true;
    });
}

// The other values of a preset show that the user chose it, also where it agrees with the rule.
void RuleSettings::keepNewPresets(SCIP* scip) {
    const auto known = std::exchange(presets_, presetsInForce(scip));
    for (const Parameters* preset : presets_) {
        if (std::ranges::find(known, preset) == known.end()) {
            for (const auto& [name, value] : *preset) {
                keep(name, value);
            }
        }
    }
}

void RuleSettings::keep(const std::string& name, const ParameterValue& value) {
    if (const auto change = std::ranges::find(changes_, name, &Change::name);
        change != changes_.end()) {
        change->users = value;
    }
}

Parameters RuleSettings::covered() const {
    Parameters values;
    for (const Change& change : changes_) {
        values.emplace_back(change.name, change.users);
    }
    return values;
}

bool RuleSettings::isLocked(const std::string& name) const {
    return needsLock(name) && std::ranges::find(changes_, name, &Change::name) != changes_.end();
}

} // namespace fastbranch
