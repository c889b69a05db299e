// A subproblem, and solving its relaxation so that every conclusion is proven.
#pragma once

#include "kernel/proof.h"
#include "kernel/simplex.h"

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
    Tableau tableau;
    Branch pending;                 // not yet in the domain
    double bound = -unbounded;      // proven
    double heededLimit = unbounded; // the objective has been propagated against this

    [[nodiscard]] std::size_t bytes() const {
        return sizeof(Node) + tableau.bytes() + bytesOf(domain.lower, domain.upper, domain.room);
    }
};

// `closed`: proven to hold nothing below the limit. `failed`: the tableau's claim did not hold.
enum class State : std::uint8_t { solved, closed, unfinished, failed };

class NodeSolver {
public:
    NodeSolver(bool propagates, Counts& counts)
        : counts_(&counts), propagator_(propagates, counts), simplex_(counts), proof_(counts) {}

    // These narrow the domain. `solve` must follow, on the same node.
    void impose(Node& node, const Branch& branch);
    void fix(Node& node, int column, double value);

    State solve(Node& node, double limit, int steps);

    // Proves what the ray's multipliers allow. After `narrowed`, `solve` must follow.
    enum class Yield : std::uint8_t { nothing, narrowed, closed };
    Yield deduce(Node& node, const Ray& ray, double limit);

    // The relaxation's solution within the domain. An `integral` one is rounded.
    [[nodiscard]] static Numbers pointOf(const Node& node, bool integral);
    Proof::Close judgeTie(const Node& node, std::span<const double> point) {
        return proof_.closely(*node.model, node.domain, node.tableau, point);
    }

    // Solved, as far as the simplex method gets.
    Node rootOf(Model model);

    // A fresh tableau, of a model that holds only what is left.
    void rebuild(Node& node);

    [[nodiscard]] long long deductions() const { return propagator_.deductions(); }

private:
    Counts* counts_;
    Propagator propagator_;
    Simplex simplex_;
    Proof proof_;
};

inline constexpr long long longestNode = 300'000'000; // in work

// After so many, the simplex method is taken to be lost.
inline int stepsFor(const Node& node) {
    const long long rows = node.tableau.rowCount() + 1;
    const long long columns = node.tableau.stride();
    return static_cast<int>(
        std::min(1000 + (10 * (rows + columns)), 100 + (6 * longestNode / (rows * columns))));
}

inline long long copyWork(const Node& node) {
    constexpr long long cachedBlocks = 2000; // a path of larger tableaus leaves the near caches
    const long long blocks = (node.tableau.rowCount() + 6L) * node.tableau.blocks();
    return 60 + ((std::ssize(node.domain.lower) + std::ssize(node.domain.room)) / 4) +
           (blocks * 3 / 2) + (4 * std::max(blocks - cachedBlocks, 0LL));
}

// About the work of factorising a tableau.
double factorWork(double tightRows, double columns, double nonzeros);

} // namespace fastbranch::kernel
