#include "rules/settings.h"

#include <fnmatch.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace fastbranch {
namespace {

bool isPattern(const std::string& key) { return key.find('*') != std::string::npos; }

Field::Words allNames() {
    Field::Words names;
    for (SCIP_PARAM* parameter : parametersOf(plainScip())) {
        names.emplace_back(SCIPparamGetName(parameter));
    }
    return names;
}

// A .set file gives every value as text.
template <typename Number> void readText(Field& field) {
    if (const auto* text = std::get_if<std::string>(&field.content)) {
        Number number{};
        const char* end = text->data() + text->size();
        const auto read =
            std::from_chars(text->data() + (text->starts_with('+') ? 1 : 0), end, number);
        if (read.ec == std::errc() && read.ptr == end) {
            field.content = number;
        } else if (read.ec == std::errc::result_out_of_range && std::is_same_v<Number, double> &&
                   read.ptr == end && text->find("e-") == std::string::npos) {
            field.content = text->starts_with('-') ? -HUGE_VAL : HUGE_VAL;
        }
    }
}

long long wholeIn(Field& field, long long least, long long most) {
    readText<long long>(field);
    readText<double>(field);
    return field.whole(least, most);
}

double realIn(Field& field, double least, double most) {
    readText<double>(field);
    // SCIP writes the largest double with 15 digits, which rounds it up to infinity.
    if (auto* real = std::get_if<double>(&field.content); real != nullptr && std::isinf(*real)) {
        *real = std::copysign(std::numeric_limits<double>::max(), *real);
    }
    return field.number(least, most);
}

std::string letterIn(Field& field, const char* allowed) {
    const auto* text = std::get_if<std::string>(&field.content);
    const std::string letters = allowed != nullptr ? allowed : "";
    field.require(text != nullptr && text->size() == 1 && text->front() >= ' ', "one letter");
    std::string letter = std::get<std::string>(field.content);
    field.require(letters.empty() || letters.find(letter) != std::string::npos,
                  "one letter of " + letters);
    return letter;
}

ParameterValue valueIn(Field& field, SCIP_PARAM* parameter) {
    switch (SCIPparamGetType(parameter)) {
    case SCIP_PARAMTYPE_BOOL:
        if (const auto* text = std::get_if<std::string>(&field.content)) {
            if (const std::string word = lowerCase(*text); word == "true" || word == "false") {
                field.content = word == "true";
            }
        }
        field.require(field.is<bool>(), "TRUE or FALSE");
        return std::get<bool>(field.content) ? 1LL : 0LL;
    case SCIP_PARAMTYPE_INT:
        return wholeIn(field, SCIPparamGetIntMin(parameter), SCIPparamGetIntMax(parameter));
    case SCIP_PARAMTYPE_LONGINT:
        return wholeIn(field, SCIPparamGetLongintMin(parameter), SCIPparamGetLongintMax(parameter));
    case SCIP_PARAMTYPE_REAL:
        return realIn(field, SCIPparamGetRealMin(parameter), SCIPparamGetRealMax(parameter));
    case SCIP_PARAMTYPE_CHAR: return letterIn(field, SCIPparamGetCharAllowedValues(parameter));
    default:
        const auto* text = std::get_if<std::string>(&field.content);
        const auto isOdd = [](unsigned char letter) { return letter < ' ' || letter == '"'; };
        field.require(text != nullptr && std::ranges::none_of(*text, isOdd), "plain text");
        return std::get<std::string>(field.content);
    }
}

void add(Field& setting, const Field& settings, Parameters& parameters) {
    const std::vector<std::string> names = matching(setting.key);
    if (names.empty()) {
        settings.refuse(unknown("SCIP parameter", setting.key, allNames()));
    }
    const auto kindOf = [](const std::string& name) {
        SCIP_PARAM* parameter = SCIPgetParam(plainScip(), name.c_str());
        return std::pair(valueOf(parameter).index(),
                         SCIPparamGetType(parameter) == SCIP_PARAMTYPE_BOOL);
    };
    if (std::ranges::count(names, kindOf(names.front()), kindOf) < std::ssize(names)) {
        setting.refuse("matches SCIP parameters of different types");
    }
    for (const std::string& name : names) {
        assign(parameters, name, valueIn(setting, SCIPgetParam(plainScip(), name.c_str())));
    }
}

} // namespace

Field namedSettings() {
    const Parameters rootCuts{{"separating/maxrounds", 0LL}, {"presolving/maxrestarts", 0LL}};
    Parameters lean = rootCuts;
    for (const char* key : {"separating/*/freq", "constraints/*/sepafreq", "heuristics/*/freq"}) {
        lean.emplace_back(key, -1LL);
    }
    Field all{.content = Field::Object(), .key = {}, .place = {}, .children = {}};
    for (const auto& [name, values] :
         {std::pair("default", Parameters()), {"root-cuts", rootCuts}, {"lean", lean}}) {
        Field& settings = all.add(name, Field::Object());
        for (const auto& [key, value] : values) {
            settings.add(key, std::get<long long>(value));
        }
    }
    return all;
}

std::vector<std::string> matching(const std::string& key) {
    std::vector<std::string> names;
    if (key.find('\0') != std::string::npos) {
        return names;
    }
    if (!isPattern(key)) {
        names.assign(SCIPgetParam(plainScip(), key.c_str()) != nullptr ? 1 : 0, key);
        return names;
    }
    for (SCIP_PARAM* parameter : parametersOf(plainScip())) {
        if (fnmatch(key.c_str(), SCIPparamGetName(parameter), FNM_PATHNAME | FNM_NOESCAPE) == 0) {
            names.emplace_back(SCIPparamGetName(parameter));
        }
    }
    return names;
}

Parameters parametersIn(Field& settings) {
    Parameters parameters;
    for (const bool patterns : {true, false}) {
        for (Field& setting : settings.members()) {
            if (isPattern(setting.key) == patterns) {
                add(setting, settings, parameters);
            }
        }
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
