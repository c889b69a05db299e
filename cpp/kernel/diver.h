// A dive: rounds fractional columns and solves the LP again, until few are left for a tree search.
// It proves nothing (fractional and guided diving: Berthold 2006).
#pragma once

#include "kernel/node.h"

#include <random>

namespace fastbranch::kernel {

class Diver {
public:
    Diver(NodeSolver& solver, Counts& counts) : solver_(&solver), counts_(&counts) {}

    // `root` is solved. `guide` is a solution to round towards, or empty.
    void start(Node root, std::vector<double> guide, std::minstd_rand& random);
    [[nodiscard]] bool isBusy() const { return isBusy_; }

    // One LP, or two if the first is closed. Once it is no longer busy, `node` is where it ended.
    void step(double limit, std::minstd_rand& random);
    [[nodiscard]] const Node& node() const { return node_; }

private:
    void rank(std::span<const Fractional> all, std::minstd_rand& random);
    std::size_t tryBranches(double limit);

    NodeSolver* solver_;
    Counts* counts_;
    Node node_;
    Node trial_;
    std::vector<double> guide_;
    std::vector<Branch> branches_; // the most harmless first
    double leaning_ = 0.0;         // a fraction above it is rounded up
    double pace_ = 0.0;            // the part of the fractional columns that a step rounds
    int stepsLeft_ = 0;
    bool isBusy_ = false;
};

} // namespace fastbranch::kernel
