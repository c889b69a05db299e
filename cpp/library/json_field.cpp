#include "library/json_field.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <set>
#include <sstream>
#include <stdexcept>
#include <system_error>

namespace fastbranch {
namespace {

using Json = nlohmann::ordered_json;

constexpr int deepest = 100; // copying and printing a value are recursive
constexpr std::size_t longestQuote = 60;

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

std::string listed(JsonField::Words words) {
    std::string text;
    for (const std::string_view word : words) {
        text.append(text.empty() ? "" : ", ").append(word);
    }
    return text;
}

} // namespace

JsonField JsonField::read(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    if (!file) {
        throw std::invalid_argument(std::generic_category().message(errno));
    }
    try {
        return {std::make_shared<const Json>(parse(file)), ""};
    } catch (const Json::exception& error) {
        const std::string tagged = error.what(); // "[json.exception.parse_error.101] ..."
        throw std::invalid_argument("not valid JSON:" + tagged.substr(tagged.find(']') + 1));
    }
}

std::vector<std::pair<std::string, JsonField>> JsonField::members() const {
    requireObject();
    std::vector<std::pair<std::string, JsonField>> all;
    const std::string prefix = place_.empty() ? "" : place_ + ".";
    for (const auto& [key, value] : value_->get_ref<const Json::object_t&>()) {
        all.emplace_back(key, JsonField(Value(value_, &value), prefix + key));
    }
    return all;
}

std::vector<JsonField> JsonField::elements() const {
    require(value_->is_array(), "a list");
    std::vector<JsonField> all;
    for (const Json& value : value_->get_ref<const Json::array_t&>()) {
        all.push_back({Value(value_, &value), place_ + "." + std::to_string(all.size())});
    }
    return all;
}

std::optional<JsonField> JsonField::find(std::string_view key) const {
    for (const auto& [name, member] : members()) {
        if (name == key) {
            return member;
        }
    }
    return std::nullopt;
}

JsonField JsonField::at(std::string_view key) const {
    const auto member = find(key);
    if (!member) {
        refuse(std::string(key) + ": is missing");
    }
    return *member;
}

void JsonField::allowOnly(Words keys) const {
    for (const auto& [name, member] : members()) {
        if (std::ranges::find(keys, name) == keys.end()) {
            refuse("unknown option '" + name + "'; choose from " + listed(keys));
        }
    }
}

void JsonField::requireObject() const { require(value_->is_object(), "a JSON object"); }

bool JsonField::isNull() const { return value_->is_null(); }

bool JsonField::isString() const { return value_->is_string(); }

bool JsonField::isWhole() const { return value_->is_number_integer(); }

double JsonField::number(double least, double most) const {
    require(value_->is_number(), "a number");
    const auto value = value_->get<double>();
    if (value < least || value > most) {
        std::ostringstream range;
        range.precision(std::numeric_limits<double>::max_digits10);
        range << (value < least ? "at least " : "at most ") << std::clamp(value, least, most);
        require(false, range.str());
    }
    return value;
}

std::string JsonField::oneOf(Words choices) const {
    require(std::ranges::find(choices, text()) != choices.end(), "one of " + listed(choices));
    return text();
}

std::string JsonField::text() const {
    return isString() ? value_->get<std::string>() : value_->dump();
}

void JsonField::refuse(const std::string& problem) const {
    throw std::invalid_argument(place_.empty() ? problem : place_ + ": " + problem);
}

void JsonField::require(bool holds, const std::string& kind) const {
    if (!holds) {
        refuse("must be " + kind + ", not " + value_->dump(-1, ' ', true).substr(0, longestQuote));
    }
}

} // namespace fastbranch
