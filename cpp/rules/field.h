// A value as JSON or Python gives it, which knows its place so that a refusal can name it.
#pragma once

#include <limits>
#include <string>
#include <variant>
#include <vector>

namespace fastbranch {

// Each reading method throws std::invalid_argument if the value is not what it asks for. It leaves
// the value in its one spelling (0 for 0.0, "down" for "DOWN"), which is what Python keeps.
struct Field {
    struct List {};
    struct Object {};
    using Content =
        std::variant<std::monostate, bool, long long, double, std::string, List, Object>;
    using Words = std::vector<std::string>;

    Content content;
    std::string key;   // in its object
    std::string place; // such as "strong_branching.depth"
    std::vector<Field> children;

    // To an object or a list. The result is valid until the next call.
    Field& add(const std::string& name, Content value = {});

    template <typename Kind> [[nodiscard]] bool is() const {
        return std::holds_alternative<Kind>(content);
    }
    std::vector<Field>& members(); // in the given order
    std::vector<Field>& elements();
    Field* find(const std::string& name); // null if there is none
    Field& at(const std::string& name);
    void allowOnly(const Words& names, const std::string& noun = "option");

    double number(double least = std::numeric_limits<double>::lowest(),
                  double most = std::numeric_limits<double>::max());
    long long whole(long long least, long long most);
    std::string oneOf(const Words& choices); // in any case

    void require(bool holds, const std::string& kind) const;
    [[noreturn]] void refuse(const std::string& problem) const;
};

// A sentence about a misspelt name, with the nearest known one.
std::string unknown(const std::string& noun, const std::string& name, const Field::Words& known);

std::string lowerCase(std::string text);

} // namespace fastbranch
