// Decides, by counts alone, whether a solve under a rule is clearly failing.
//
// A long solve is no proof of that: the instance may be hard for SCIP's defaults too. So once a
// solve is long and its bound has stalled, the defaults solve the root of a copy, and the bounds
// are compared. Unless the rule is failing, the copy leaves no trace in the solve.
#pragma once

#include "scip/api.h"

#include <functional>
#include <optional>
#include <vector>

namespace fastbranch {

class Doubt {
public:
    // Takes the rule's settings out of a copy.
    using Unsettle = std::function<void(SCIP*)>;

    explicit Doubt(double patience) : patience_(patience), nextLook_(patience / 2) {}

    // Cheap, and true each time that the work has doubled.
    bool isDue(SCIP* scip, double work);
    // Only when it is due.
    bool isFailing(SCIP* scip, const Unsettle& unsettle);
    // The copy's best solution, if it found one. SCIP checks it, and takes it at its next chance.
    void offerSolution(SCIP* scip) const;

    // As in a minimisation; infinite where there is none.
    struct Bounds {
        double dual;
        double primal;
    };
    struct Root {
        Bounds bounds;
        std::vector<double> solution; // by the original variables' positions
    };

private:
    double patience_;
    double nextLook_;
    std::optional<double> lastDual_;
    std::optional<Root> defaults_;
};

// LP iterations, and some for each node, since a rule may solve no LPs. The kernel's part counts
// less, or a patience that was measured with it would last for hours on a model that it cannot
// take.
double workOf(long long iterations, long long nodes, long long kernelNodes);

} // namespace fastbranch
