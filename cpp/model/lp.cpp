#include "model/lp.h"

#include <numeric>

namespace fastbranch::kernel {

Sparse Sparse::transposed(int indices) const {
    Sparse other;
    other.starts_.assign(indices + 1, 0);
    other.entries_.resize(entries_.size());
    for (const Entry& entry : entries_) {
        ++other.starts_[entry.index];
    }
    std::partial_sum(other.starts_.begin(), other.starts_.end(), other.starts_.begin());
    for (int list = lists() - 1; list >= 0; --list) {
        for (const auto& [index, value] : (*this)[list]) {
            other.entries_[--other.starts_[index]] = {.index = list, .value = value};
        }
    }
    return other;
}

bool isFeasible(const Lp& lp, std::span<const double> solution) {
    for (int i = 0; i < lp.matrix.lists(); ++i) {
        double activity = 0.0;
        for (const auto& [j, value] : lp.matrix[i]) {
            activity += value * solution[j];
        }
        const double tolerance = 1e-6 * std::max(std::abs(activity), 1.0);
        const Row& row = lp.rows[i];
        if (!row.cut && !(row.lower - tolerance <= activity && activity <= row.upper + tolerance)) {
            return false;
        }
    }
    return true;
}

double objectiveOf(const Lp& lp, std::span<const double> solution) {
    double objective = lp.offset;
    for (std::size_t j = 0; j < solution.size(); ++j) {
        objective += lp.columns[j].cost * solution[j];
    }
    return objective;
}

} // namespace fastbranch::kernel
