// A limit on cost that jobs on one instance share, and that falls as they finish.
#pragma once

#include <atomic>
#include <cstdint>

namespace fastbranch {

enum class Cost : std::uint8_t { time, nodes, iterations };

class Cap {
public:
    Cap(Cost cost, double ceiling, double factor, double slack)
        : cost_(cost), factor_(factor), slack_(slack), limit_(ceiling) {}

    [[nodiscard]] Cost cost() const { return cost_; }
    [[nodiscard]] double limit() const { return limit_.load(); }

    void noteFinished(double spent) {
        const double lowered = (factor_ * spent) + slack_;
        double current = limit_.load();
        while (lowered < current && !limit_.compare_exchange_weak(current, lowered)) {
        }
    }

private:
    Cost cost_;
    double factor_;
    double slack_;
    std::atomic<double> limit_;
};

} // namespace fastbranch
