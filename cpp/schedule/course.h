// How a contender's bound has risen with its work, and how far that puts it ahead of another.
#pragma once

#include <vector>

namespace fastbranch {

class Course {
public:
    void note(double work, double bound);

    // Above 1: the other has used so many times our work, and still not come as far. Below 1 if it
    // is the other way round.
    [[nodiscard]] double leadOver(const Course& other) const;

    // What it had reached with this part of its work so far, or else its first bound.
    [[nodiscard]] double boundAt(double part) const;

    // A bound that is only shown now and then lags: by up to this factor of the work.
    double lag = 1.0;

private:
    struct Mark {
        double work;
        double bound;
    };
    [[nodiscard]] double bound() const;
    [[nodiscard]] double headStartOn(const Course& other) const;

    std::vector<Mark> marks_;
    double work_ = 0.0;
};

} // namespace fastbranch
