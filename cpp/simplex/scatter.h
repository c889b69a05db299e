// A work vector that marks its nonzeros in a bitmap, so that they can be visited in order without
// a look at the rest.
#pragma once

#include "model/lp.h"

#include <bit>
#include <utility>

namespace fastbranch::kernel {

class Bitmap {
public:
    using Word = std::uint64_t;
    static constexpr unsigned wordBits = 64;

    // New bits are clear.
    void resize(int bits) { words_.resize((bits + wordBits - 1) / wordBits); }
    void clear() { std::ranges::fill(words_, 0); }
    void set(unsigned k, bool when = true) { words_[k / wordBits] |= Word{when} << (k % wordBits); }
    void reset(unsigned k) { words_[k / wordBits] &= ~(Word{1} << (k % wordBits)); }
    [[nodiscard]] bool has(unsigned k) const {
        return ((words_[k / wordBits] >> (k % wordBits)) & 1U) != 0;
    }
    [[nodiscard]] std::span<const Word> words() const { return words_; }

    // In rising order. `visit` may reset the bit that it is given.
    void each(auto visit) const {
        int first = 0;
        for (Word word : words_) {
            for (; word != 0; word &= word - 1) {
                visit(first + std::countr_zero(word));
            }
            first += wordBits;
        }
    }

private:
    std::vector<Word> words_;
};

class Scatter {
public:
    static constexpr double tiny = 1e-13; // taken for zero

    // While it is empty.
    void resize(int size) {
        values_.resize(std::max<std::size_t>(values_.size(), size));
        marks_.resize(size);
    }

    [[nodiscard]] double operator[](int k) const { return values_[k]; }
    [[nodiscard]] const Bitmap& marks() const { return marks_; }

    void add(int k, double value) {
        values_[k] += value;
        marks_.set(k);
    }
    void add(std::span<const Entry> entries, double factor) {
        double* const values = values_.data();
        for (const Entry& entry : entries) {
            values[entry.index] += factor * entry.value;
            marks_.set(entry.index);
        }
    }
    double take(int k) {
        marks_.reset(k);
        return std::exchange(values_[k], 0.0);
    }
    [[nodiscard]] double dot(std::span<const Entry> entries) const {
        double even = 0.0; // two sums, so that an addition need not wait for the last
        double odd = 0.0;
        for (const Entry& entry : entries) {
            even = std::exchange(odd, even + (entry.value * values_[entry.index]));
        }
        return even + odd;
    }

    // `visit` gets each index and value, tiny ones too.
    void each(auto visit) const {
        marks_.each([&](int k) { visit(k, values_[k]); });
    }
    void drain(auto visit) {
        marks_.each([&](int k) { visit(k, std::exchange(values_[k], 0.0)); });
        marks_.clear();
    }
    void clear() {
        drain([](int /*k*/, double /*value*/) {});
    }

private:
    std::vector<double> values_;
    Bitmap marks_;
};

// A list that is filled without a branch for each entry.
class Packed {
public:
    void start(int most) {
        entries_.resize(std::max<std::size_t>(entries_.size(), most + 1));
        size_ = 0;
    }
    void add(int index, double value, bool when = true) {
        entries_[size_] = {.index = index, .value = value};
        size_ += static_cast<std::size_t>(when) &
                 static_cast<std::size_t>(std::abs(value) > Scatter::tiny);
    }
    [[nodiscard]] std::span<Entry> entries() { return {entries_.data(), size_}; }
    [[nodiscard]] long long size() const { return static_cast<long long>(size_); }

private:
    std::vector<Entry> entries_;
    std::size_t size_ = 0;
};

} // namespace fastbranch::kernel
