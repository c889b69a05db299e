#include "kernel/crew.h"

#include "kernel/clock.h"
#include "simplex/cells.h"

#include <system_error>

namespace fastbranch::kernel {
namespace {

constexpr std::chrono::milliseconds lease{1000};

} // namespace

void Crew::start(int helpers, const Job& job) {
    if (hasLapsed_) {
        stop();
    }
    keepGoing();
    const auto work = [this, job](int number) {
        for (const Recycling recycling; isWanted() && job.step(number);) {
        }
        job.leave(number);
        seconds_ += threadSeconds();
        hasLapsed_ = true;
    };
    try {
        for (int number = isCalled() ? helpers + 1 : 1; number <= helpers; ++number) {
            threads_.emplace_back(work, number);
        }
    } catch (const std::system_error&) { // NOLINT(bugprone-empty-catch): fewer will do
    }
}

void Crew::keepGoing() { until_ = Clock::now() + lease; }

void Crew::stop() {
    until_ = Clock::time_point();
    for (std::thread& thread : threads_) {
        thread.join();
    }
    threads_.clear();
    hasLapsed_ = false;
}

} // namespace fastbranch::kernel
