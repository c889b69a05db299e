#include "kernel/deepening.h"

#include <algorithm>

namespace fastbranch::kernel {
namespace {

constexpr double firstSteps = 8.0;     // to the goal
constexpr double blindStride = 2e-3;   // of the bound, without a goal
constexpr double tellingNodes = 100.0; // smaller passes say nothing of the growth
constexpr double overrun = 8.0;        // times the nodes that a pass was meant to take
constexpr double flat = 1.25;          // the work hardly depends on the limit any more

} // namespace

double Deepening::next(double goal) {
    const double size = 1.0 + std::abs(bound_);
    if (stride_ == 0.0) {
        stride_ = isFinite(goal) ? (goal - bound_) / firstSteps : blindStride * size;
    }
    const double limit = limitAfter(stride_);
    const bool last = levelledOff_ || growth_ >= 1e3 || limit + (stride_ / 2) > goal ||
                      !(limit > bound_) || !isFinite(limit) || stride_ > 1e3 * size;
    allowedNodes_ = last ? unbounded : (3 * tellingNodes) + (overrun * growth_ * lastNodes_);
    return last ? goal : limit;
}

double Deepening::revised(double limit, double nodes) {
    if (nodes <= allowedNodes_) {
        return limit;
    }
    allowedNodes_ = limit - bound_ > stride_ / 100 ? 1.5 * allowedNodes_ : unbounded;
    return std::min(limit, limitAfter((limit - bound_) / 2));
}

double Deepening::limitAfter(double step) const {
    const double limit = bound_ + step;
    return whole_ ? justAbove(std::max(std::round(limit), std::ceil(bound_ - (wholeMargin / 2))))
                  : limit;
}

void Deepening::passed(double limit, double work, double nodes) {
    const double step = limit - bound_;
    const double growth = work / std::max(lastWork_, 1.0);
    if (nodes < tellingNodes) {
        stride_ = std::max(stride_, step) * 1.5;
    } else {
        levelledOff_ = growth < flat && nodes > 10 * tellingNodes;
        stride_ = step * std::clamp(std::log(growth_) / std::log(std::max(growth, 1.01)), 0.5, 2.0);
    }
    bound_ = limit + (whole_ ? wholeMargin : 0.0);
    lastWork_ = work;
    lastNodes_ = nodes;
}

} // namespace fastbranch::kernel
