// Which columns have taken part in closing nodes of late.
//
// Each closing shares one unit among its columns, and older ones fade (VSIDS: Moskewicz et al.
// 2001). Where the LP's bound hardly moves, as in scheduling, that says more than pseudocosts.
#pragma once

#include <vector>

namespace fastbranch::kernel {

class Activity {
public:
    explicit Activity(int columns) : scores_(columns) {}

    void credit(int column, double share) { scores_[column] += share * unit_; }

    // After each closing. A growing unit saves a pass over all columns.
    void fade() {
        unit_ *= growth;
        if (unit_ > largestUnit) {
            for (double& score : scores_) {
                score /= unit_;
            }
            unit_ = 1.0;
        }
    }

    void adopt(int column, const Activity& other, int theirs) {
        scores_[column] = other.of(theirs) * unit_;
    }

    [[nodiscard]] double of(int column) const { return scores_[column] / unit_; }

private:
    static constexpr double growth = 1.01;
    static constexpr double largestUnit = 1e50;

    std::vector<double> scores_;
    double unit_ = 1.0;
};

} // namespace fastbranch::kernel
