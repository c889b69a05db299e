// Many runs of the kernel alone, spread over threads.
#pragma once

#include "kernel/alone.h"

#include <chrono>
#include <future>

namespace fastbranch::kernel {

// The root and the strategy must outlive the run.
struct Run {
    const Root* root;
    double cutoff;
    const Strategy* strategy;
    Resources resources;
    long long work;
};

Outcome solveAlone(const Run& run, const std::stop_token& stop);

// They start at once and in order. Destruction stops them.
class Runs {
public:
    Runs(std::vector<Run> runs, std::size_t threads);
    ~Runs() { stop_.request_stop(); }

    // Whether all have ended.
    [[nodiscard]] bool wait(std::chrono::milliseconds patience) const;
    // Waits for all, and throws what any threw. Call it once.
    std::vector<Outcome> outcomes();

private:
    void work();

    std::vector<Run> runs_;
    std::vector<Outcome> outcomes_;
    std::atomic<std::size_t> next_ = 0;
    std::stop_source stop_;
    std::vector<std::future<void>> threads_; // last, so that they end before the rest is freed
};

} // namespace fastbranch::kernel
