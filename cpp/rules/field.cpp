#include "rules/field.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace fastbranch {
namespace {

constexpr std::size_t longestQuote = 60;
constexpr std::size_t mostChoices = 30;
constexpr std::ptrdiff_t deepest = 100; // trees are built and freed by recursion

std::string listed(const Field::Words& words) {
    std::string text;
    for (const std::string& word : words) {
        text.append(text.empty() ? "" : ", ").append(word);
    }
    return text;
}

struct Quote {
    std::string operator()(std::monostate /*none*/) const { return "null"; }
    std::string operator()(Field::List /*list*/) const { return "a list"; }
    std::string operator()(Field::Object /*object*/) const { return "an object"; }
    std::string operator()(bool truth) const { return truth ? "true" : "false"; }
    std::string operator()(long long number) const { return std::to_string(number); }
    std::string operator()(double number) const {
        std::array<char, 32> digits{};
        return {digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr};
    }
    std::string operator()(const std::string& text) const {
        std::string start = text.substr(0, longestQuote);
        std::ranges::replace_if(start, [](unsigned char letter) { return letter < ' '; }, '?');
        return "'" + start + "'";
    }
};

std::size_t editsBetween(const std::string& from, const std::string& to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t k = 1; k < row.size(); ++k) {
            const std::size_t replacing = diagonal + (letter == to[k - 1] ? 0 : 1);
            diagonal = std::exchange(row[k], std::min({replacing, row[k] + 1, row[k - 1] + 1}));
        }
    }
    return row.back();
}

template <typename Number>
void requireWithin(Field& field, Number value, Number least, Number most) {
    if (value < least || value > most) {
        field.require(false,
                      value < least ? "at least " + Quote()(least) : "at most " + Quote()(most));
    }
    field.content = value;
}

} // namespace

std::string lowerCase(std::string text) {
    for (char& letter : text) {
        letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    }
    return text;
}

std::string unknown(const std::string& noun, const std::string& name, const Field::Words& known) {
    const std::string given = lowerCase(name.substr(0, 2 * longestQuote));
    std::string hint = known.size() <= mostChoices ? "; choose from " + listed(known) : "";
    std::size_t fewest = (given.size() / 3) + 1;
    for (const std::string& choice : known) {
        if (const std::size_t edits = editsBetween(given, lowerCase(choice)); edits < fewest) {
            fewest = edits;
            hint = "; did you mean '" + choice + "'?";
        }
    }
    return "unknown " + noun + " " + Quote()(name) + hint;
}

Field& Field::add(const std::string& name, Content value) {
    if (std::ranges::count(place, '.') > deepest && children.empty()) {
        throw std::invalid_argument("it is nested too deeply");
    }
    return children.emplace_back(Field{.content = std::move(value),
                                       .key = name,
                                       .place = place.empty() ? name : place + "." + name,
                                       .children = {}});
}

std::vector<Field>& Field::members() {
    require(is<Object>(), "a JSON object");
    return children;
}

std::vector<Field>& Field::elements() {
    require(is<List>(), "a list");
    return children;
}

Field* Field::find(const std::string& name) {
    const auto found = std::ranges::find(members(), name, &Field::key);
    return found != children.end() ? &*found : nullptr;
}

Field& Field::at(const std::string& name) {
    Field* member = find(name);
    if (member == nullptr) {
        refuse(name + ": is missing");
    }
    return *member;
}

void Field::allowOnly(const Words& names, const std::string& noun) {
    for (const Field& member : members()) {
        if (std::ranges::find(names, member.key) == names.end()) {
            refuse(unknown(noun, member.key, names));
        }
    }
}

double Field::number(double least, double most) {
    if (is<long long>()) {
        content = static_cast<double>(std::get<long long>(content));
    }
    require(is<double>() && std::isfinite(std::get<double>(content)), "a finite number");
    requireWithin(*this, std::get<double>(content), least, most);
    return std::get<double>(content);
}

long long Field::whole(long long least, long long most) {
    const double* real = std::get_if<double>(&content);
    if (real != nullptr && *real == std::floor(*real) && std::abs(*real) < 0x1p63) {
        content = static_cast<long long>(*real);
    }
    require(is<long long>(), "a whole number");
    requireWithin(*this, std::get<long long>(content), least, most);
    return std::get<long long>(content);
}

std::string Field::oneOf(const Words& choices) {
    std::string word = is<std::string>() ? lowerCase(std::get<std::string>(content)) : "";
    require(std::ranges::find(choices, word) != choices.end(), "one of " + listed(choices));
    content = word;
    return word;
}

void Field::require(bool holds, const std::string& kind) const {
    if (!holds) {
        refuse("must be " + kind + ", not " + std::visit(Quote(), content));
    }
}

void Field::refuse(const std::string& problem) const {
    throw std::invalid_argument(place.empty() ? problem : place + ": " + problem);
}

} // namespace fastbranch
