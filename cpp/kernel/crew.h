// Helper threads that work beside their owner's.
//
// SCIP tells no plugin that a solve has paused, so they end by themselves once the owner has not
// been in touch for a while.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>
#include <vector>

namespace fastbranch::kernel {

class Crew {
public:
    // Each gets a helper's number, from 1, and must not throw. `step` returns whether to go on.
    struct Job {
        std::function<bool(int)> step;
        std::function<void(int)> leave;
    };

    ~Crew() { stop(); }

    // Starts as many as the system allows, unless they are at work.
    void start(int helpers, const Job& job);
    void keepGoing();
    void stop();

    [[nodiscard]] bool isCalled() const { return !threads_.empty(); }
    // For a helper in a long step.
    [[nodiscard]] bool isWanted() const { return Clock::now() < until_.load(); }
    // The CPU time of those that have ended.
    [[nodiscard]] double seconds() const { return seconds_; }

private:
    using Clock = std::chrono::steady_clock;

    std::atomic<Clock::time_point> until_;
    std::atomic<bool> hasLapsed_ = false;
    std::atomic<double> seconds_ = 0.0;
    std::vector<std::thread> threads_;
};

} // namespace fastbranch::kernel
