// A subproblem, and solving its relaxation so that every conclusion is proven.
#pragma once

#include "kernel/conflict_pool.h"
#include "kernel/strategy.h"
#include "simplex/relaxation.h"

namespace fastbranch::kernel {

// One side of a split between two whole numbers.
struct Branch {
    int column = -1;
    bool up = false;
    double value = 0.0; // the relaxation's, between them

    [[nodiscard]] double distance() const {
        return up ? std::ceil(value) - value : value - std::floor(value);
    }
    [[nodiscard]] Branch other() const { return {.column = column, .up = !up, .value = value}; }
};

// Whole in itself, so that any thread can take it.
struct Node {
    std::shared_ptr<const Model> model;
    Domain domain;
    WarmStart lp;
    Branch pending;                 // not yet in the domain
    double bound = -unbounded;      // proven
    double heededLimit = unbounded; // the objective has been propagated against this

    [[nodiscard]] std::size_t bytes() const {
        return sizeof(Node) + lp.bytes() + bytesOf(domain.lower, domain.upper, domain.room);
    }
};

// `closed`: proven to hold nothing below the limit. `failed`: the LP's claim did not hold.
enum class State : std::uint8_t { solved, closed, unfinished, failed };

class NodeSolver {
public:
    NodeSolver(const Strategy& strategy, Counts& counts)
        : counts_(&counts), propagator_(strategy.propagation >= 0.5, counts),
          relaxation_(strategy.tableau, counts), proof_(counts),
          conflicts_(static_cast<std::size_t>(strategy.conflicts), counts) {}

    // These narrow the domain. `solve` must follow, on the same node.
    void impose(Node& node, const Branch& branch);
    void fix(Node& node, int column, double value);

    // Draws their consequences early. If it returns false, the node is closed and `solve` need not
    // follow.
    bool propagate(Node& node);

    State solve(Node& node, double limit, int steps);

    // Proves what the ray's multipliers allow. After `narrowed`, `solve` must follow.
    enum class Yield : std::uint8_t { nothing, narrowed, closed };
    Yield deduce(Node& node, const Ray& ray, double limit);

    // The relaxation's solution within the domain. An `integral` one is rounded.
    [[nodiscard]] static Numbers pointOf(const Node& node, bool integral);
    Proof::Close judgeTie(const Node& node, std::span<const double> point) {
        return proof_.closely(*node.model, node.domain,
                              relaxation_.multipliers(*node.model, node.lp, {}), point);
    }

    // Solved, as far as the simplex method gets. It serves no higher limit.
    Node rootOf(Model model, double limit = unbounded);

    // A fresh LP, of a model that holds only what is left.
    void rebuild(Node& node);

    [[nodiscard]] long long deductions() const { return propagator_.deductions(); }
    // Of the latest `solve`: the columns that were narrowed before its LP, and the proof if the LP
    // closed the node.
    [[nodiscard]] std::span<const int> narrowed() const { return narrowed_; }
    [[nodiscard]] const Inequality* closingProof() const {
        return closedByLp_ ? &proof_.latest() : nullptr;
    }

    Relaxation& relaxation() { return relaxation_; }

private:
    double prove(const Node& node, const Ray& ray);

    Counts* counts_;
    Propagator propagator_;
    Relaxation relaxation_;
    Proof proof_;
    ConflictPool conflicts_;
    std::vector<int> narrowed_;
    bool hasBranched_ = false;
    bool closedByLp_ = false;
};

inline long long copyWork(const Node& node) {
    return 60 + ((std::ssize(node.domain.lower) + std::ssize(node.domain.room)) / 4) +
           node.lp.copyWork();
}

} // namespace fastbranch::kernel
