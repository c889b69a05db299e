#include "kernel/runs.h"

#include <algorithm>

namespace fastbranch::kernel {

Runs::Runs(std::vector<Run> runs, std::size_t threads)
    : runs_(std::move(runs)), outcomes_(runs_.size()) {
    while (threads_.size() < std::min(std::max<std::size_t>(threads, 1), runs_.size())) {
        threads_.push_back(std::async(std::launch::async, &Runs::work, this));
    }
}

bool Runs::wait(std::chrono::milliseconds patience) const {
    return std::ranges::all_of(threads_, [patience](const std::future<void>& thread) {
        return thread.wait_for(patience) == std::future_status::ready;
    });
}

std::vector<Outcome> Runs::outcomes() {
    std::ranges::for_each(threads_, &std::future<void>::get);
    return std::move(outcomes_);
}

void Runs::work() {
    const std::stop_token stop = stop_.get_token();
    for (std::size_t k = next_++; k < runs_.size() && !stop.stop_requested(); k = next_++) {
        outcomes_[k] = solveAlone(runs_[k], stop);
    }
}

} // namespace fastbranch::kernel
