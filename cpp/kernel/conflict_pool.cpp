#include "kernel/conflict_pool.h"

namespace fastbranch::kernel {
namespace {

constexpr std::size_t mostEntries = std::size_t{1} << 21U; // in all conflicts together

} // namespace

void ConflictPool::keep(const std::shared_ptr<const Model>& model, const Inequality& inequality) {
    const std::size_t room = std::min(most_, mostEntries / (inequality.costs.size() + 1));
    all_.resize(std::min(all_.size() + 1, room));
    if (all_.empty()) {
        return;
    }
    std::ranges::rotate(all_, all_.end() - 1);
    all_.front().model = model;
    all_.front().inequality = inequality;
    counts_->work += 20 + (4 * std::ssize(all_)) + (std::ssize(inequality.costs) / 4);
}

bool ConflictPool::apply(const std::shared_ptr<const Model>& model, Domain& domain, double limit,
                         Propagator& propagator) {
    for (auto conflict = all_.begin(); conflict != all_.end(); ++conflict) {
        if (conflict->model.owner_before(model) || model.owner_before(conflict->model)) {
            continue;
        }
        const Inequality& inequality = conflict->inequality;
        const auto [least, widest] = inequality.within(domain);
        const double gap = inequality.gap(least, limit);
        counts_->work += 15 + (std::ssize(inequality.costs) / 2);
        const bool closes = gap < 0.0;
        if (closes ||
            (widest > gap && inequality.narrow(*model, domain, gap, propagator, *counts_))) {
            std::rotate(all_.begin(), conflict, conflict + 1);
        }
        if (closes) {
            return false;
        }
    }
    return true;
}

} // namespace fastbranch::kernel
