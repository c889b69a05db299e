// Works on one node until it is closed, holds a solution, or has to be split.
//
// It branches by reliability (Achterberg, Koch and Martin 2005), with penalties (Driebeek 1966).
#pragma once

#include "kernel/node.h"
#include "kernel/score.h"
#include "kernel/strategy.h"

#include <optional>

namespace fastbranch::kernel {

class NodeProcessor {
public:
    enum class Fate : std::uint8_t { closed, integral, split, givenUp };

    NodeProcessor(const Strategy& strategy, Score score, int columns, Counts& counts);

    // After `split`, the node's pending branch is its first child.
    Fate process(Node& node, double limit);

    NodeSolver& solver() { return solver_; }
    History& history() { return history_; }

private:
    std::optional<Fate> decide(Node& node, double limit);
    State solveChild(Node& node, const Branch& branch, double limit, int steps, bool probed);
    void blame(const Node& closed);
    [[nodiscard]] bool failsOften() const;
    void gatherCandidates(const Node& node, double gap);
    void expectGains(Candidate& one, double gap) const;
    void keepHighestPriority(const Model& model);
    NodeSolver::Yield usePenalties(Node& node, double limit);
    bool probe(Node& node, double limit);
    [[nodiscard]] Branch choose() const;

    const Strategy* strategy_;
    Counts* counts_;
    NodeSolver solver_;
    History history_;
    Score score_;
    bool weighsProofs_ = score_.weighs("proofs");
    std::vector<Candidate> candidates_;
    std::vector<Candidate*> unreliable_;
    std::vector<Entry> parts_;
    Node trial_;
    long long probingWork_ = 0;
    long long fixedAt_ = -1; // the count of pivots when reduced costs were last used
};

} // namespace fastbranch::kernel
