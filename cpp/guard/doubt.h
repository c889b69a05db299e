// Decides, by counts alone, whether a solve under a rule is clearly failing.
//
// A long solve is no proof of that: the instance may be hard for SCIP's defaults too. So once a
// solve is long and its bound has stalled, the defaults solve the root of a copy, and the bounds
// are compared. The copy leaves no trace in the solve.
#pragma once

#include "scip/api.h"

#include <functional>
#include <optional>

namespace fastbranch {

class Doubt {
public:
    // Takes the rule's settings out of a copy.
    using Unsettle = std::function<void(SCIP*)>;

    explicit Doubt(double patience) : patience_(patience), nextLook_(patience / 2) {}

    // Cheap, and true each time that the work has doubled.
    bool isDue(SCIP* scip);
    // Only when it is due.
    bool isFailing(SCIP* scip, const Unsettle& unsettle);

    // As in a minimisation; infinite where there is none.
    struct Bounds {
        double dual;
        double primal;
    };

private:
    double patience_;
    double nextLook_;
    std::optional<double> lastDual_;
    std::optional<Bounds> defaults_;
};

// LP iterations, and some for each node, since a rule may solve no LPs.
double workOf(long long iterations, long long nodes);

} // namespace fastbranch
