#include "kernel/lp.h"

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

} // namespace fastbranch::kernel
