#include "rules/parser.h"

#include "kernel/score.h"
#include "rules/effort.h"
#include "rules/settings.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace fastbranch {
namespace {

constexpr int largestInt = std::numeric_limits<int>::max();
constexpr int largestPriority = (1U << 29U) - 1;
constexpr long long largestCount = (1ULL << 53U) - 1;
constexpr double largestReliability = 1e6;
constexpr long long newest = 4; // format

Field::Words featureNames() {
    Field::Words names;
    for (const Feature& feature : allFeatures()) {
        names.emplace_back(feature.name);
    }
    return names;
}

// By name, so that a file's order cannot change a sum.
std::map<std::string, double> weightsIn(Field& field, const Field::Words& features) {
    field.allowOnly(features, "feature");
    std::map<std::string, double> weights;
    for (Field& weight : field.members()) {
        weights[weight.key] = weight.number();
    }
    return weights;
}

// Each reader returns whether its member says anything, beyond what its absence would.

bool readWeights(Field& field, Rule& rule) {
    const std::map<std::string, double> weights = weightsIn(field, featureNames());
    double largest = 0.0;
    for (const auto& [name, weight] : weights) {
        largest = std::max(largest, std::abs(weight));
    }
    for (const auto& [name, weight] : weights) {
        if (weight != 0.0) {
            const Feature& feature = *std::ranges::find(allFeatures(), name, &Feature::name);
            rule.terms.push_back({.feature = &feature, .weight = weight / largest});
            rule.needs |= feature.needs;
        }
    }
    return !weights.empty();
}

bool readBranching(Field& field, Rule& rule) {
    rule.branches = field.oneOf({"weights", "scip"}) == "weights";
    return !rule.branches;
}

bool readPriorities(Field& field, Rule& rule) {
    const std::vector<std::string> kinds = allKinds();
    for (Field& priority : field.members()) {
        const std::string& name = priority.key;
        if (!name.ends_with('*') && std::ranges::find(kinds, name) == kinds.end()) {
            field.refuse("'" + name + "' is no class of variables: give the start of their " +
                         "names, as in 'open_*', or a kind such as '" + kinds[2] + "'");
        }
        rule.priorities[name] = static_cast<int>(priority.whole(-largestPriority, largestPriority));
    }
    return !rule.priorities.empty();
}

bool readSettings(Field& field, Rule& rule) {
    if (const auto* name = std::get_if<std::string>(&field.content)) {
        Field named = namedSettings();
        Field* found = named.find(lowerCase(*name));
        if (found == nullptr) {
            Field::Words names;
            std::ranges::transform(named.children, std::back_inserter(names), &Field::key);
            field.refuse(unknown("settings", *name, names));
        }
        field.children = std::move(found->children);
        field.content = Field::Object();
    }
    const auto isOther = [](const auto& name) { return classify(name) != ParameterClass::effort; };
    for (const Field& setting : field.members()) {
        if (std::ranges::any_of(matching(setting.key), isOther)) {
            field.refuse(setting.key +
                         " could change the answer or a limit, so no rule may set it");
        }
    }
    // Released rules may hold such a value, so it is no reason to refuse them.
    for (auto& [name, value] : parametersIn(field)) {
        if (isEffort(name, value)) {
            rule.parameters.emplace_back(name, std::move(value));
            continue;
        }
        rule.warnings.push_back("the rule's value of " + name +
                                " could change the answer, so it is left out");
        std::erase_if(field.children, [&dropped = name](const Field& setting) {
            return std::ranges::count(matching(setting.key), dropped) > 0;
        });
    }
    return !rule.parameters.empty();
}

bool readStrongBranching(Field& field, Rule& rule) {
    field.allowOnly({"candidates", "depth", "reliability"});
    std::erase_if(field.children, [](const Field& limit) { return limit.is<std::monostate>(); });
    if (Field* candidates = field.find("candidates")) {
        rule.strongCandidates = static_cast<int>(candidates->whole(0, largestInt));
    }
    if (Field* depth = field.find("depth")) {
        rule.strongDepth = static_cast<int>(depth->whole(0, largestInt));
    }
    if (Field* given = field.find("reliability")) {
        const double reliability = given->number(0.0, largestReliability);
        assign(rule.parameters, "branching/relpscost/minreliable", std::min(reliability, 1.0));
        assign(rule.parameters, "branching/relpscost/maxreliable", reliability);
    }
    return !field.children.empty();
}

bool readFirstChild(Field& field, Rule& rule) {
    const std::string child = field.oneOf({"auto", "up", "down"});
    if (child != "auto") {
        assign(rule.parameters, "nodeselection/childsel", child.substr(0, 1));
    }
    return child != "auto";
}

bool readLazyRows(Field& field, Rule& rule) {
    rule.lazyRows = static_cast<int>(field.whole(0, largestInt));
    return rule.lazyRows > 0;
}

Ranges rangesIn(Field& field) {
    Ranges ranges;
    for (Field& range : field.members()) {
        std::vector<Field>& ends = range.elements();
        if (ends.size() != 2) {
            range.refuse("must be the least share and the most");
        }
        const double least = ends[0].number(0.0, 1.0);
        ranges[range.key] = {least, ends[1].number(least, 1.0)};
    }
    return ranges;
}

bool readGuard(Field& field, Rule& rule) {
    if (field.is<std::monostate>()) {
        return false;
    }
    field.allowOnly({"families", "patience", "nonzeros"});
    Guard& guard = rule.guard.emplace();
    if (Field* families = field.find("families")) {
        for (Field& family : families->elements()) {
            family.allowOnly({"variables", "rows", "tolerance"});
            guard.families.push_back({.variables = rangesIn(family.at("variables")),
                                      .rows = rangesIn(family.at("rows")),
                                      .tolerance = family.at("tolerance").number(0.0, 1.0)});
        }
    }
    if (Field* patience = field.find("patience")) {
        guard.patience = patience->whole(0, largestCount);
    }
    if (Field* nonzeros = field.find("nonzeros")) {
        guard.nonzeros = nonzeros->whole(0, largestCount);
    }
    return true;
}

// Without weights of its own, the kernel takes the rule's.
bool readKernel(Field& field, Rule& rule) {
    if (field.is<std::monostate>()) {
        return false;
    }
    kernel::Strategy& strategy = rule.kernel.emplace().strategy;
    Field::Words names{"weights"};
    for (const kernel::Knob& knob : kernel::allKnobs()) {
        names.emplace_back(knob.name);
        if (Field* given = field.find(names.back())) {
            strategy.*knob.value = given->number(knob.least, knob.most);
        }
    }
    field.allowOnly(names);
    if (Field* weights = field.find("weights")) {
        Field::Words features = featureNames();
        for (const kernel::Feature& feature : kernel::ownFeatures()) {
            if (!feature.meaning.empty()) {
                features.emplace_back(feature.name);
            }
        }
        strategy.weights = weightsIn(*weights, features);
    } else {
        for (const Term& term : rule.terms) {
            strategy.weights.emplace(term.feature->name, term.weight);
        }
    }
    return true;
}

bool readTraining(Field& field, Rule& /*rule*/) { return !field.members().empty(); }

struct Member {
    const char* name;
    long long format; // the first that had it
    bool (*read)(Field&, Rule&);
    bool needsWeights = false; // it means nothing where SCIP branches
};

// In the order of reading: `settings` comes before those that override some of its parameters.
constexpr auto members = std::to_array<Member>({
    {.name = "branching", .format = 2, .read = readBranching},
    {.name = "weights", .format = 1, .read = readWeights, .needsWeights = true},
    {.name = "priorities", .format = 2, .read = readPriorities},
    {.name = "settings", .format = 1, .read = readSettings},
    {.name = "strong_branching", .format = 1, .read = readStrongBranching, .needsWeights = true},
    {.name = "first_child", .format = 1, .read = readFirstChild},
    {.name = "lazy_rows", .format = 3, .read = readLazyRows},
    {.name = "kernel", .format = 3, .read = readKernel},
    {.name = "guard", .format = 2, .read = readGuard},
    {.name = "training", .format = 1, .read = readTraining},
});

void checkOutline(Field& content) {
    if (const long long format = content.at("format").whole(1, largestInt); format > newest) {
        content.refuse("format " + std::to_string(format) +
                       " is newer than this fastbranch reads (" + std::to_string(newest) +
                       "); upgrade it");
    }
    Field::Words names{"format"};
    std::ranges::transform(members, std::back_inserter(names), &Member::name);
    content.allowOnly(names);
    content.at("weights");
}

} // namespace

Rule parseRule(Field& content) {
    checkOutline(content);
    Rule rule;
    long long oldest = 1;
    for (const Member& member : members) {
        if (Field* field = content.find(member.name);
            field != nullptr && member.read(*field, rule)) {
            if (member.needsWeights && !rule.branches) {
                content.refuse(
                    R"("branching": "scip" goes with neither weights nor strong_branching)");
            }
            oldest = std::max(oldest, member.format);
        }
    }
    for (const kernel::Knob& knob : kernel::allKnobs()) {
        if (rule.kernel && content.at("kernel").find(std::string(knob.name)) != nullptr) {
            oldest = std::max<long long>(oldest, knob.format);
        }
    }
    for (const kernel::Feature& feature : kernel::ownFeatures()) {
        if (rule.kernel && rule.kernel->strategy.weights.contains(std::string(feature.name))) {
            oldest = std::max<long long>(oldest, feature.format);
        }
    }
    content.at("format").content = oldest;
    return rule;
}

} // namespace fastbranch
