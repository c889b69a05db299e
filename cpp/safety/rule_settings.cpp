#include "safety/rule_settings.h"

#include <algorithm>
#include <utility>

namespace fastbranch {
namespace {

SCIP_PARAM* changeable(SCIP* scip, const std::string& name) {
    SCIP_PARAM* parameter = SCIPgetParam(scip, name.c_str());
    return parameter != nullptr && SCIPparamIsFixed(parameter) == 0 ? parameter : nullptr;
}

} // namespace

void RuleSettings::apply(SCIP* scip, const Parameters& parameters, bool keepUsers) {
    for (const auto& [name, value] : parameters) {
        SCIP_PARAM* parameter = changeable(scip, name);
        if (parameter == nullptr || (keepUsers && SCIPparamIsDefault(parameter) == 0)) {
            continue;
        }
        if (ParameterValue before = valueOf(parameter); before != value) {
            setParameter(scip, name.c_str(), value);
            changes_.push_back({.name = name, .before = std::move(before), .after = value});
        }
    }
}

std::vector<std::string> RuleSettings::putBack(SCIP* scip, const Chosen& chosen) {
    std::vector<std::string> names;
    std::erase_if(changes_, [&](const Change& change) {
        if (!chosen(change.name)) {
            return false;
        }
        SCIP_PARAM* parameter = changeable(scip, change.name);
        if (parameter == nullptr || valueOf(parameter) != change.after) {
            return true;
        }
        // SCIP prints an error if this one changes once presolving has begun.
        if (change.name == "misc/usesymmetry" && SCIPgetStage(scip) > SCIP_STAGE_TRANSFORMED) {
            return false;
        }
        setParameter(scip, change.name.c_str(), change.before);
        names.push_back(change.name);
        return true;
    });
    return names;
}

std::vector<std::string> RuleSettings::putBackAll(SCIP* scip) {
    forgetSuspended();
    return putBack(scip, [](const std::string& /*name*/) { return true; });
}

void RuleSettings::suspend(SCIP* scip, const Chosen& chosen) {
    const std::vector<Change> all = changes_;
    for (const std::string& name : putBack(scip, chosen)) {
        suspended_.push_back(*std::ranges::find(all, name, &Change::name));
    }
}

void RuleSettings::resume(SCIP* scip) {
    for (Change& change : std::exchange(suspended_, {})) {
        SCIP_PARAM* parameter = changeable(scip, change.name);
        if (parameter != nullptr && valueOf(parameter) == change.before) {
            setParameter(scip, change.name.c_str(), change.after);
            changes_.push_back(std::move(change));
        }
    }
}

bool RuleSettings::changedAny(const Chosen& chosen) const {
    return std::ranges::any_of(changes_, chosen, &Change::name);
}

bool RuleSettings::changed(const std::string& name) const {
    return std::ranges::find(changes_, name, &Change::name) != changes_.end();
}

} // namespace fastbranch
