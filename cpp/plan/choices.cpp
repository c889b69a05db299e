#include "plan/choices.h"

#include "scip/error.h"

#include <array>

namespace fastbranch {
namespace {

// Some whole-number parameters of plain SCIP, with their defaults.
struct Group {
    explicit Group(std::vector<const char*> given) : patterns(std::move(given)) {
        for (SCIP_PARAM* parameter : parametersOf(plainScip())) {
            if (matchesAny(patterns, SCIPparamGetName(parameter))) {
                members.emplace_back(SCIPparamGetName(parameter), SCIPparamGetInt(parameter));
            }
        }
    }

    // Most, since a user may switch all off and then a few on again.
    [[nodiscard]] bool isMostly(int off, SCIP* scip) const {
        int lead = 0;
        for (const auto& [name, usual] : members) {
            if (SCIP_PARAM* parameter = SCIPgetParam(scip, name);
                parameter != nullptr && usual != off) {
                lead += SCIPparamGetInt(parameter) == off ? 1 : -1;
            }
        }
        return lead > 0;
    }

    [[nodiscard]] bool hasNewFirst(SCIP* scip) const {
        const auto now = [scip](const auto& member) {
            SCIP_PARAM* parameter = SCIPgetParam(scip, member.first);
            return parameter != nullptr ? SCIPparamGetInt(parameter) : member.second;
        };
        return std::ranges::max_element(members, {}, now) !=
               std::ranges::max_element(members, {}, &std::pair<const char*, int>::second);
    }

    std::vector<const char*> patterns;
    std::vector<std::pair<const char*, int>> members;
};

const Group& branchingRanks() {
    static const Group ranks({"branching/*/priority"});
    return ranks;
}

std::vector<Parameters> allPresets() {
    const OwnedScip scratch = createScip();
    std::vector<Parameters> presets;
    const auto add = [&](auto choose, auto choice) {
        check(SCIPresetParams(scratch.get()));
        check(choose(scratch.get(), choice, 1));
        Parameters& preset = presets.emplace_back();
        for (SCIP_PARAM* parameter : parametersOf(scratch.get())) {
            if (SCIPparamIsDefault(parameter) == 0) {
                preset.emplace_back(SCIPparamGetName(parameter), valueOf(parameter));
            }
        }
    };
    for (int k = SCIP_PARAMEMPHASIS_CPSOLVER; k <= SCIP_PARAMEMPHASIS_BENCHMARK; ++k) {
        // NOLINTNEXTLINE(clang-analyzer-optin.core.EnumCastOutOfRange): we declare only the ends
        add(SCIPsetEmphasis, static_cast<SCIP_PARAMEMPHASIS>(k));
    }
    for (const auto choose : {SCIPsetHeuristics, SCIPsetSeparating, SCIPsetPresolving}) {
        for (const auto level :
             {SCIP_PARAMSETTING_AGGRESSIVE, SCIP_PARAMSETTING_FAST, SCIP_PARAMSETTING_OFF}) {
            add(choose, level);
        }
    }
    return presets;
}

} // namespace

std::vector<const char*> chosenGroups(SCIP* scip) {
    static const std::array switches{
        std::pair(Group({"heuristics/*/freq"}), -1),
        std::pair(Group({"separating/*/freq", "constraints/*/sepafreq"}), -1),
        std::pair(Group({"presolving/*/maxrounds", "*/maxprerounds"}), 0)};
    static const std::array ranks{branchingRanks(), Group({"nodeselection/*/stdpriority"}),
                                  Group({"cutselection/*/priority"})};
    std::vector<const char*> patterns;
    for (const auto& [group, off] : switches) {
        if (group.isMostly(off, scip)) {
            std::ranges::copy(group.patterns, std::back_inserter(patterns));
        }
    }
    for (const Group& group : ranks) {
        if (group.hasNewFirst(scip)) {
            std::ranges::copy(group.patterns, std::back_inserter(patterns));
        }
    }
    return patterns;
}

bool hasChosenBranching(SCIP* scip) { return branchingRanks().hasNewFirst(scip); }

std::vector<const Parameters*> presetsInForce(SCIP* scip) {
    // Never freed: a model may outlive our statics.
    static const auto* const presets = new std::vector(allPresets());
    const auto holds = [scip](const auto& entry) {
        SCIP_PARAM* parameter = SCIPgetParam(scip, entry.first.c_str());
        return parameter == nullptr || valueOf(parameter) == entry.second;
    };
    std::vector<const Parameters*> found;
    for (const Parameters& preset : *presets) {
        if (std::ranges::all_of(preset, holds)) {
            found.push_back(&preset);
        }
    }
    return found;
}

} // namespace fastbranch
