// A value in a JSON file that knows its place, so that a refusal can name it.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include <initializer_list>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fastbranch {

// Each method throws std::invalid_argument if the value is not what it asks for.
class JsonField {
public:
    using Words = std::initializer_list<std::string_view>;

    static JsonField read(const std::string& path);

    // In the file's order.
    [[nodiscard]] std::vector<std::pair<std::string, JsonField>> members() const;
    [[nodiscard]] std::vector<JsonField> elements() const;
    [[nodiscard]] std::optional<JsonField> find(std::string_view key) const;
    [[nodiscard]] JsonField at(std::string_view key) const;
    void allowOnly(Words keys) const;
    void requireObject() const;

    [[nodiscard]] bool isNull() const;
    [[nodiscard]] bool isString() const;
    template <typename Integer> [[nodiscard]] Integer whole(Integer least, Integer most) const {
        require(isWhole(), "a whole number");
        return static_cast<Integer>(number(static_cast<double>(least), static_cast<double>(most)));
    }
    [[nodiscard]] double number(double least = std::numeric_limits<double>::lowest(),
                                double most = std::numeric_limits<double>::max()) const;
    [[nodiscard]] std::string oneOf(Words choices) const;
    // A string's content, or any other value as JSON.
    [[nodiscard]] std::string text() const;

    [[noreturn]] void refuse(const std::string& problem) const;

private:
    using Value = std::shared_ptr<const nlohmann::ordered_json>;

    JsonField(Value value, std::string place)
        : value_(std::move(value)), place_(std::move(place)) {}
    [[nodiscard]] bool isWhole() const;
    void require(bool holds, const std::string& kind) const;

    Value value_;       // keeps the whole file alive
    std::string place_; // such as "strong_branching.depth"
};

} // namespace fastbranch
