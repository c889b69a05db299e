// Divides the work between SCIP and the kernel, by which of them raises the bound with less of it.
#pragma once

#include <vector>

namespace fastbranch {

class Race {
public:
    explicit Race(double share);

    // Work counts from the start of the race.
    void noteScip(double work, double bound) { scip_.note(work, bound); }
    void noteKernel(double work, double bound) { kernel_.note(work, bound); }

    // The kernel's work for each unit of SCIP's.
    [[nodiscard]] double ratio() const;
    [[nodiscard]] bool isWonByKernel() const;

private:
    struct Course {
        struct Mark {
            double work;
            double bound;
        };
        std::vector<Mark> marks;
        double work = 0.0;

        void note(double done, double bound);
        [[nodiscard]] double bound() const;
        // How many times this runner's work the other has used, and still not come as far.
        [[nodiscard]] double leadOver(const Course& other) const;
    };

    double evenRatio_;
    Course scip_;
    Course kernel_;
};

} // namespace fastbranch
