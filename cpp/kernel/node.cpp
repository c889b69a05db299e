#include "kernel/node.h"

namespace fastbranch::kernel {

void NodeSolver::impose(Node& node, const Branch& branch) {
    hasBranched_ = true;
    if (branch.up) {
        propagator_.raiseLower(*node.model, node.domain, branch.column, std::ceil(branch.value));
    } else {
        propagator_.cutUpper(*node.model, node.domain, branch.column, std::floor(branch.value));
    }
}

void NodeSolver::fix(Node& node, int column, double value) {
    propagator_.raiseLower(*node.model, node.domain, column, value);
    propagator_.cutUpper(*node.model, node.domain, column, value);
}

bool NodeSolver::propagate(Node& node) {
    const bool isOpen = propagator_.propagate(*node.model, node.domain);
    if (!isOpen) {
        propagator_.forgetChanges();
    }
    return isOpen;
}

State NodeSolver::solve(Node& node, double limit, int steps) {
    const Model& model = *node.model;
    if (limit < node.heededLimit) {
        node.heededLimit = limit;
        proof_.bound(model, node.domain, {});
        proof_.narrow(model, node.domain, limit, propagator_);
    }
    bool isOpen = propagator_.propagate(model, node.domain);
    narrowed_.assign(propagator_.changes().begin(), propagator_.changes().end());
    closedByLp_ = false;
    if (std::exchange(hasBranched_, false) && isOpen) {
        isOpen = conflicts_.apply(node.model, node.domain, limit, propagator_);
        isOpen = propagate(node) && isOpen;
    }
    if (!isOpen) {
        propagator_.forgetChanges();
        return State::closed;
    }
    const auto [end, ray] =
        relaxation_.solve(model, node.domain, node.lp, propagator_.changes(), limit, steps);
    propagator_.forgetChanges();
    if (end == Claim::End::optimal) {
        return State::solved;
    }
    if (end == Claim::End::unfinished) {
        return State::unfinished;
    }
    if (prove(node, ray) >= limit) {
        closedByLp_ = true;
        conflicts_.keep(node.model, proof_.latest());
        return State::closed;
    }
    ++counts_->troubles;
    return State::failed;
}

double NodeSolver::prove(const Node& node, const Ray& ray) {
    counts_->work += node.model->rowCount();
    return proof_.bound(*node.model, node.domain,
                        relaxation_.multipliers(*node.model, node.lp, ray), ray.endless);
}

NodeSolver::Yield NodeSolver::deduce(Node& node, const Ray& ray, double limit) {
    node.bound = std::max(node.bound, prove(node, ray));
    if (node.bound >= limit) {
        return Yield::closed;
    }
    return proof_.narrow(*node.model, node.domain, limit, propagator_) ? Yield::narrowed
                                                                       : Yield::nothing;
}

Numbers NodeSolver::pointOf(const Node& node, bool integral) {
    const Model& model = *node.model;
    Numbers values;
    node.lp.values(model, node.domain, values);
    for (int j = 0; j < model.columnCount(); ++j) {
        const double value = integral && model.isInteger(j) ? std::round(values[j]) : values[j];
        values[j] = std::clamp(value, node.domain.lower[j], node.domain.upper[j]);
    }
    return values;
}

Node NodeSolver::rootOf(Model model, double limit) {
    Node node;
    node.model = std::make_shared<Model>(std::move(model));
    node.domain = node.model->wholeDomain();
    relaxation_.start(*node.model, node.domain, node.lp, true);
    if (solve(node, limit, node.lp.mostSteps()) == State::closed) {
        node.bound = limit;
    } else {
        node.bound = prove(node, {});
    }
    return node;
}

void NodeSolver::rebuild(Node& node) {
    counts_->work += 3000 + (15L * node.model->lp.matrix.entries());
    node.model = std::make_shared<Model>(*node.model, node.domain, node.lp.places(*node.model));
    node.domain = node.model->wholeDomain();
    relaxation_.start(*node.model, node.domain, node.lp, false);
}

} // namespace fastbranch::kernel
