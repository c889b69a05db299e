// What the kernel is given: a mixed-integer program to minimise, with a basis of its relaxation.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace fastbranch::kernel {

// Finite, so that zero times a missing bound is zero.
inline constexpr double unbounded = 1e30;

inline bool isFinite(double bound) { return std::abs(bound) < 1e20; }

// A cutoff lies this far above the whole number that is still wanted.
inline constexpr double wholeMargin = 1e-4;

inline double justAbove(double whole) {
    return std::max(whole + wholeMargin, std::nextafter(whole, unbounded));
}

inline constexpr double ulp = 0x1p-52; // the relative spacing of doubles

// Of the heap, with the allocator's own.
template <typename... Vectors> std::size_t bytesOf(const Vectors&... vectors) {
    return (((vectors.capacity() * sizeof(typename Vectors::value_type)) + 64) + ...);
}

struct Entry {
    int index;
    double value;
};

// Lists of entries, stored end to end.
class Sparse {
public:
    Sparse() = default;
    explicit Sparse(int emptyLists) : starts_(emptyLists + 1, 0) {}

    void add(Entry entry) { entries_.push_back(entry); }
    void endList() { starts_.push_back(static_cast<int>(entries_.size())); }

    [[nodiscard]] int lists() const { return static_cast<int>(starts_.size()) - 1; }
    [[nodiscard]] int entries() const { return static_cast<int>(entries_.size()); }
    [[nodiscard]] std::span<const Entry> operator[](int list) const {
        return {entries_.data() + starts_[list], entries_.data() + starts_[list + 1]};
    }
    [[nodiscard]] std::span<Entry> operator[](int list) {
        return {entries_.data() + starts_[list], entries_.data() + starts_[list + 1]};
    }
    [[nodiscard]] Sparse transposed(int indices) const;
    [[nodiscard]] std::size_t bytes() const { return bytesOf(starts_, entries_); }

private:
    std::vector<int> starts_{0};
    std::vector<Entry> entries_;
};

enum class Place : std::uint8_t { lower, basic, upper };

struct Column {
    double cost = 0.0;
    double lower = 0.0;
    double upper = 0.0;
    bool integer = false;
    Place place = Place::lower;
    int priority = 0;
    double dualTolerance = 1e-7; // the host takes a smaller reduced cost for zero
};

struct Row {
    double lower = -unbounded;
    double upper = unbounded;
    Place place = Place::basic;
    double tolerance = 1e-6; // by which a solution may miss a side
    double dual = 0.0;       // the host's multiplier, if it has solved the relaxation
    bool cut = false;        // the other rows imply it for integer points
};

struct Lp {
    std::vector<Column> columns;
    std::vector<Row> rows;
    Sparse matrix; // by row
    double offset = 0.0;
    bool hasDuals = false;
    bool wholeObjective = false; // better solutions are better by a whole number
    double epsilon = 1e-9;       // the host takes objectives that are this close for equal
};

struct LpSolution {
    std::vector<double> values;
    std::vector<double>
        reducedCosts; // only those of integer columns are read, which no scaling changes
    double objective = -unbounded;
};

// Whether it meets the rows that are no cuts, by SCIP's usual tolerance.
bool isFeasible(const Lp& lp, std::span<const double> solution);
double objectiveOf(const Lp& lp, std::span<const double> solution);

} // namespace fastbranch::kernel
