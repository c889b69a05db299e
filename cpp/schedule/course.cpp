#include "schedule/course.h"

#include "model/lp.h"

namespace fastbranch {
namespace {

constexpr double leastWork = 1e6; // less says nothing
constexpr double patience = 16.0; // a lead fades once the work has grown so much without a gain

bool exceeds(double bound, double other) { return bound > other + 1e-9 * std::abs(bound); }

} // namespace

void Course::note(double work, double bound) {
    work_ = work;
    if (exceeds(bound, this->bound())) {
        marks_.push_back({.work = work, .bound = bound});
    }
}

double Course::bound() const { return marks_.empty() ? -kernel::unbounded : marks_.back().bound; }

double Course::boundAt(double part) const {
    const auto later = std::ranges::upper_bound(marks_, part * work_, {}, &Mark::work);
    return later != marks_.begin() ? std::prev(later)->bound
           : marks_.empty()        ? bound()
                                   : later->bound;
}

double Course::headStartOn(const Course& other) const {
    const auto ahead = std::ranges::partition_point(
        marks_, [&](const Mark& mark) { return !exceeds(mark.bound, other.bound()); });
    if (ahead == marks_.end()) {
        return 1.0;
    }
    const double stall = std::max(work_ / std::max(marks_.back().work, leastWork) / patience, 1.0);
    return std::max(other.work_ / other.lag / std::max(ahead->work, leastWork) / stall, 1.0);
}

double Course::leadOver(const Course& other) const {
    return headStartOn(other) / other.headStartOn(*this);
}

} // namespace fastbranch
