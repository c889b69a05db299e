#include "library/rule_file.h"

#include "library/json_field.h"
#include "library/settings.h"

#include <algorithm>
#include <filesystem>
#include <limits>

namespace fastbranch {
namespace {

constexpr int newestFormat = 2;
constexpr int largestInt = std::numeric_limits<int>::max();
constexpr int largestPriority = (1U << 29U) - 1;
constexpr long long largestCount = (1ULL << 53U) - 1;
constexpr double largestReliability = 1e6;

void checkFormat(const JsonField& file) {
    const auto field = file.find("format");
    if (!field) {
        file.refuse("expected a JSON object with \"format\": 1");
    }
    if (const int format = field->whole(1, largestInt); format > newestFormat) {
        file.refuse("format " + std::to_string(format) + " is newer than this fastbranch reads (" +
                    std::to_string(newestFormat) + "); upgrade it");
    }
}

std::map<std::string, double> weightsIn(const JsonField& field) {
    const auto features = allFeatures();
    std::map<std::string, double> weights;
    for (const auto& [name, weight] : field.members()) {
        if (std::ranges::find(features, name, &Feature::name) == features.end()) {
            field.refuse("unknown feature '" + name + "'");
        }
        weights[name] = weight.number();
    }
    return weights;
}

Priorities prioritiesIn(const JsonField& field) {
    const std::vector<std::string> kinds = allKinds();
    Priorities priorities;
    for (const auto& [name, priority] : field.members()) {
        if (!name.ends_with('*') && std::ranges::find(kinds, name) == kinds.end()) {
            field.refuse("'" + name + "' is no class of variables");
        }
        priorities[name] = priority.whole(-largestPriority, largestPriority);
    }
    return priorities;
}

Parameters parametersIn(const JsonField& field) {
    if (field.isString()) {
        return expand(namedSettings(field.text()));
    }
    Settings settings;
    for (const auto& [key, value] : field.members()) {
        settings.push_back({.key = key, .value = value.text(), .isString = value.isString()});
    }
    return expand(settings);
}

struct StrongBranching {
    std::optional<int> candidates;
    std::optional<int> depth;
    std::optional<double> reliability;
};

StrongBranching strongBranchingIn(const JsonField& field) {
    field.allowOnly({"candidates", "depth", "reliability"});
    StrongBranching limits;
    for (const auto& [name, limit] : field.members()) {
        if (limit.isNull()) {
            continue;
        }
        if (name == "reliability") {
            limits.reliability = limit.number(0.0, largestReliability);
        } else {
            (name == "depth" ? limits.depth : limits.candidates) = limit.whole(0, largestInt);
        }
    }
    return limits;
}

Ranges rangesIn(const JsonField& field) {
    Ranges ranges;
    for (const auto& [kind, range] : field.members()) {
        const std::vector<JsonField> ends = range.elements();
        if (ends.size() != 2) {
            range.refuse("must be the least share and the most");
        }
        const double least = ends[0].number(0.0, 1.0);
        ranges[kind] = {least, ends[1].number(least, 1.0)};
    }
    return ranges;
}

Family familyIn(const JsonField& field) {
    field.allowOnly({"variables", "rows", "tolerance"});
    return {.variables = rangesIn(field.at("variables")),
            .rows = rangesIn(field.at("rows")),
            .tolerance = field.at("tolerance").number(0.0, 1.0)};
}

Guard guardIn(const JsonField& field) {
    field.allowOnly({"families", "patience", "nonzeros"});
    Guard guard;
    if (const auto families = field.find("families")) {
        for (const JsonField& family : families->elements()) {
            guard.families.push_back(familyIn(family));
        }
    }
    if (const auto patience = field.find("patience")) {
        guard.patience = patience->whole(0LL, largestCount);
    }
    if (const auto nonzeros = field.find("nonzeros")) {
        guard.nonzeros = nonzeros->whole(0LL, largestCount);
    }
    return guard;
}

RuleFile ruleIn(const JsonField& file) {
    checkFormat(file);
    file.allowOnly({"format", "weights", "branching", "priorities", "strong_branching",
                    "first_child", "settings", "guard", "training"});
    const auto weights = weightsIn(file.at("weights"));
    const auto limits = file.find("strong_branching");
    const auto [candidates, depth, reliability] =
        limits ? strongBranchingIn(*limits) : StrongBranching();
    RuleFile read{.rule = Rule(weights, candidates, depth), .parameters = {}};

    if (const auto branching = file.find("branching")) {
        read.rule.branches = branching->oneOf({"weights", "scip"}) == "weights";
    }
    if (!read.rule.branches && (!weights.empty() || candidates || depth || reliability)) {
        file.refuse(R"("branching": "scip" goes with neither weights nor strong_branching)");
    }
    if (const auto priorities = file.find("priorities")) {
        read.rule.priorities = prioritiesIn(*priorities);
    }
    if (const auto settings = file.find("settings")) {
        read.parameters = parametersIn(*settings);
    }
    if (reliability) {
        assign(read.parameters, "branching/relpscost/minreliable", std::min(*reliability, 1.0));
        assign(read.parameters, "branching/relpscost/maxreliable", *reliability);
    }
    if (const auto firstChild = file.find("first_child")) {
        if (const std::string child = firstChild->oneOf({"auto", "up", "down"}); child != "auto") {
            assign(read.parameters, "nodeselection/childsel", child.substr(0, 1));
        }
    }
    if (const auto guard = file.find("guard"); guard && !guard->isNull()) {
        read.rule.guard = guardIn(*guard);
    }
    if (const auto training = file.find("training")) {
        training->requireObject();
    }
    return read;
}

} // namespace

RuleFile readRuleFile(std::string path) {
    if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
        path += "/rule.json";
    }
    try {
        return ruleIn(JsonField::read(path));
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(path + ": " + error.what());
    }
}

} // namespace fastbranch
