// The inverse of a basis: LU factors, and an update for each pivot since (Forrest and Tomlin 1972).
//
// An update changes nothing that is there. It retires one position, and appends a new one with a
// column (the spike) and a row operation (the eta). So a copy shares the factors, and is cheap.
#pragma once

#include "simplex/lu.h"

#include <memory>

namespace fastbranch::kernel {

class Factor {
public:
    static constexpr int mostUpdates = 256;

    Factor() = default;
    explicit Factor(std::shared_ptr<const Lu> lu);

    [[nodiscard]] const Lu& lu() const { return *lu_; }
    [[nodiscard]] bool isEmpty() const { return !lu_; }
    [[nodiscard]] int updates() const { return static_cast<int>(updates_.size()); }
    // For work vectors.
    [[nodiscard]] int capacity() const { return lu_->size() + mostUpdates; }
    [[nodiscard]] std::size_t bytes() const;
    [[nodiscard]] long long updatesEntries() const { return spikes_.entries() + etas_.entries(); }
    // Whether the updates have cost more than this part of new factors.
    [[nodiscard]] bool isStale(double part) const;

    [[nodiscard]] int variableAt(int position) const {
        const int update = position - lu_->size();
        return update < 0 ? lu_->variables[position] : updates_[update].variable;
    }
    [[nodiscard]] double inverseAt(int position) const {
        const int update = position - lu_->size();
        return update < 0 ? lu_->inverses[position] : updates_[update].inverse;
    }

    // B x = b. It comes by the rows' positions. Then x is `vector[k] * inverseAt(k)`.
    void solve(Scatter& vector, Packed* spike, Counts& counts) const;
    // y B = c. It comes as `c[k] * inverseAt(k)`. Then y is by the rows' positions.
    void solveTransposed(Scatter& vector, Packed* eta, Counts& counts) const;

    // With what those two gave for the entering column and the leaving row. Returns the position.
    int update(int left, int entering, double pivot, std::span<const Entry> spike,
               std::span<const Entry> eta);

private:
    struct Update {
        int left;
        int variable;
        double inverse;
    };

    void clearRetired(Scatter& vector) const;

    std::shared_ptr<const Lu> lu_;
    Bitmap alive_;
    std::vector<Update> updates_;
    Sparse spikes_;
    Sparse etas_;
    long long overhead_ = 0; // the work that the updates have added to pivots
};

} // namespace fastbranch::kernel
