#include "library/rule_file.h"

#include "rules/parser.h"

#include <nlohmann/json.hpp>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <set>
#include <system_error>

namespace fastbranch {
namespace {

using Json = nlohmann::ordered_json;

constexpr int deepest = 100; // copying a value is recursive

Json parse(std::istream& text) {
    std::vector<std::set<std::string>> keysOfOpenObjects;
    return Json::parse(text, [&](int depth, Json::parse_event_t event, Json& value) {
        if (depth > deepest) {
            throw std::invalid_argument("not valid JSON: it is nested too deeply");
        }
        if (event == Json::parse_event_t::object_start) {
            keysOfOpenObjects.emplace_back();
        } else if (event == Json::parse_event_t::object_end) {
            keysOfOpenObjects.pop_back();
        } else if (event == Json::parse_event_t::key &&
                   !keysOfOpenObjects.back().insert(value.get<std::string>()).second) {
            throw std::invalid_argument("'" + value.get<std::string>() + "' is given twice");
        }
        return true;
    });
}

void fill(Field& field, const Json& value) { // NOLINT(misc-no-recursion)
    if (value.is_structured()) {
        field.content = value.is_array() ? Field::Content(Field::List()) : Field::Object();
        for (const auto& item : value.items()) {
            fill(field.add(item.key()), item.value());
        }
    } else if (value.is_boolean()) {
        field.content = value.get<bool>();
    } else if (value.is_string()) {
        field.content = value.get<std::string>();
    } else if (value.is_number_integer() &&
               (!value.is_number_unsigned() || std::in_range<long long>(value.get<uint64_t>()))) {
        field.content = value.get<long long>();
    } else if (value.is_number()) {
        field.content = value.get<double>();
    }
}

Field contentOf(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    if (!file) {
        throw std::invalid_argument(std::generic_category().message(errno));
    }
    Field content;
    try {
        fill(content, parse(file));
    } catch (const Json::exception& error) {
        const std::string tagged = error.what(); // "[json.exception.parse_error.101] ..."
        content.refuse("not valid JSON:" + tagged.substr(tagged.find(']') + 1));
    }
    if (content.find("format") == nullptr) {
        content.refuse("expected a JSON object with \"format\": 1");
    }
    return content;
}

} // namespace

Rule readRuleFile(std::string path) {
    if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
        path += "/rule.json";
    }
    try {
        Field content = contentOf(path);
        return parseRule(content);
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(path + ": " + error.what());
    }
}

} // namespace fastbranch
