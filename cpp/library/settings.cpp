#include "library/settings.h"

#include "safety/effort.h"
#include "scip/error.h"

#include <fnmatch.h>
#include <strings.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iterator>
#include <limits>
#include <optional>

namespace fastbranch {
namespace {

bool isPattern(const Setting& setting) { return setting.key.find('*') != std::string::npos; }

// So that a full name wins.
Settings patternsFirst(const Settings& settings) {
    Settings ordered;
    std::ranges::copy_if(settings, std::back_inserter(ordered), isPattern);
    std::ranges::remove_copy_if(settings, std::back_inserter(ordered), isPattern);
    return ordered;
}

std::vector<SCIP_PARAM*> matching(SCIP* scip, const Setting& setting) {
    std::vector<SCIP_PARAM*> found;
    for (SCIP_PARAM* parameter : view(SCIPgetParams(scip), SCIPgetNParams(scip))) {
        const char* name = SCIPparamGetName(parameter);
        if (isPattern(setting)
                ? fnmatch(setting.key.c_str(), name, FNM_PATHNAME | FNM_NOESCAPE) == 0
                : setting.key == name) {
            found.push_back(parameter);
        }
    }
    return found;
}

template <typename Number> std::optional<Number> parsed(const std::string& text) {
    Number number{};
    const char* end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, number);
    return error == std::errc() && stop == end ? std::optional(number) : std::nullopt;
}

ParameterValue asTypeOf(SCIP_PARAM* parameter, const Setting& setting) {
    const std::string& text = setting.value;
    const auto require = [&](bool holds, const char* kind) {
        if (!holds) {
            throw std::invalid_argument(setting.key + " must be " + kind + ", not '" + text + "'");
        }
    };
    switch (SCIPparamGetType(parameter)) {
    case SCIP_PARAMTYPE_BOOL: {
        const bool isTrue = strcasecmp(text.c_str(), "true") == 0;
        require(isTrue || strcasecmp(text.c_str(), "false") == 0, "TRUE or FALSE");
        return isTrue ? 1LL : 0LL;
    }
    case SCIP_PARAMTYPE_INT:
    case SCIP_PARAMTYPE_LONGINT: {
        const auto number = parsed<long long>(text);
        require(number.has_value(), "a whole number");
        return number.value_or(0);
    }
    case SCIP_PARAMTYPE_REAL: {
        constexpr double largest = std::numeric_limits<double>::max();
        const double number = parsed<double>(text).value_or(std::nan(""));
        require(!std::isnan(number), "a number");
        return std::clamp(number, -largest, largest);
    }
    case SCIP_PARAMTYPE_CHAR:
        require(setting.isString && text.size() == 1, "one letter");
        return text;
    default:
        const auto isOdd = [](unsigned char letter) { return letter < ' ' || letter == '"'; };
        require(setting.isString && std::ranges::none_of(text, isOdd), "plain text");
        return text;
    }
}

// No ErrorCapture: it would displace the caller's error printer, to which SCIP names the range.
void tryOn(SCIP* scip, const std::string& name, const ParameterValue& value) {
    try {
        setParameter(scip, name.c_str(), value);
    } catch (const ScipError&) {
        throw std::invalid_argument("invalid value for " + name);
    }
}

} // namespace

Settings namedSettings(const std::string& name) {
    if (name == "default") {
        return {};
    }
    Settings settings{{.key = "separating/maxrounds", .value = "0"},
                      {.key = "presolving/maxrestarts", .value = "0"}};
    if (name == "lean") {
        for (const char* key :
             {"separating/*/freq", "constraints/*/sepafreq", "heuristics/*/freq"}) {
            settings.push_back({.key = key, .value = "-1"});
        }
    } else if (name != "root-cuts") {
        throw std::invalid_argument("unknown settings '" + name +
                                    "'; choose from default, root-cuts and lean");
    }
    return settings;
}

Parameters expand(const Settings& settings) {
    Parameters parameters;
    if (settings.empty()) {
        return parameters;
    }
    // Not the caller's SCIP: a pattern must not reach the parameters of their own plugins.
    const OwnedScip plain = createScip();
    for (const Setting& setting : patternsFirst(settings)) {
        const std::vector<SCIP_PARAM*> matches = matching(plain.get(), setting);
        if (matches.empty()) {
            throw std::invalid_argument("unknown SCIP parameter '" + setting.key + "'");
        }
        for (SCIP_PARAM* parameter : matches) {
            const std::string name = SCIPparamGetName(parameter);
            if (classify(name) != ParameterClass::effort) {
                throw std::invalid_argument(
                    setting.key + " could change the answer or a limit, so no rule may set it");
            }
            if (valueOf(parameter).index() != valueOf(matches.front()).index()) {
                throw std::invalid_argument(setting.key +
                                            " matches SCIP parameters of different types");
            }
            assign(parameters, name, asTypeOf(parameter, setting));
        }
    }
    for (const auto& [name, value] : parameters) {
        tryOn(plain.get(), name, value);
    }
    return parameters;
}

void assign(Parameters& parameters, const std::string& name, ParameterValue value) {
    const auto earlier = std::ranges::find(parameters, name, &Parameters::value_type::first);
    if (earlier != parameters.end()) {
        earlier->second = std::move(value);
    } else {
        parameters.emplace_back(name, std::move(value));
    }
}

} // namespace fastbranch
