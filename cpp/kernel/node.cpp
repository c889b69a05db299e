#include "kernel/node.h"

namespace fastbranch::kernel {

void NodeSolver::impose(Node& node, const Branch& branch) {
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

State NodeSolver::solve(Node& node, double limit, int steps) {
    const Model& model = *node.model;
    if (limit < node.heededLimit) {
        node.heededLimit = limit;
        proof_.bound(model, node.domain, {});
        proof_.narrow(model, node.domain, limit, propagator_);
    }
    const bool feasible = propagator_.propagate(model, node.domain);
    if (feasible) {
        node.tableau.follow(node.domain, propagator_.changes(), *counts_);
    }
    propagator_.forgetChanges();
    if (!feasible) {
        return State::closed;
    }
    // The tableau aims a little further, so that its drift does not spoil the proof.
    const double drift = node.tableau.isSingle() ? 3e-4 * model.largestCost : 100 * model.costNoise;
    const double aim = limit + (1e-9 * std::abs(limit)) + drift;
    const auto [end, ray] = simplex_.solve(model, node.domain, node.tableau, aim, steps);
    if (end == Simplex::End::optimal) {
        return State::solved;
    }
    if (end == Simplex::End::unfinished) {
        return State::unfinished;
    }
    if (proof_.bound(model, node.domain, node.tableau, ray) >= limit) {
        return State::closed;
    }
    ++counts_->troubles;
    return State::failed;
}

NodeSolver::Yield NodeSolver::deduce(Node& node, const Ray& ray, double limit) {
    node.bound = std::max(node.bound, proof_.bound(*node.model, node.domain, node.tableau, ray));
    if (node.bound >= limit) {
        return Yield::closed;
    }
    return proof_.narrow(*node.model, node.domain, limit, propagator_) ? Yield::narrowed
                                                                       : Yield::nothing;
}

Numbers NodeSolver::pointOf(const Node& node, bool integral) {
    const Model& model = *node.model;
    Numbers values;
    node.tableau.values(model, node.domain, values);
    for (int j = 0; j < model.columnCount(); ++j) {
        const double value = integral && model.isInteger(j) ? std::round(values[j]) : values[j];
        values[j] = std::clamp(value, node.domain.lower[j], node.domain.upper[j]);
    }
    return values;
}

Node NodeSolver::rootOf(Model model) {
    Node node;
    node.model = std::make_shared<Model>(std::move(model));
    node.domain = node.model->wholeDomain();
    std::vector<Place> places = node.model->places();
    node.tableau.factorise(*node.model, node.domain, places, *counts_);
    if (!node.tableau.isDualFeasible(*node.model)) { // as the basis of all slacks usually is
        std::fill(places.begin(), places.begin() + node.model->columnCount(), Place::lower);
        std::fill(places.begin() + node.model->columnCount(), places.end(), Place::basic);
        Tableau slack;
        slack.factorise(*node.model, node.domain, places, *counts_);
        node.tableau =
            slack.isDualFeasible(*node.model) ? std::move(slack) : std::move(node.tableau);
    }
    // Without a limit nothing is narrowed by cost, so that it serves every pass.
    solve(node, unbounded, stepsFor(node));
    deduce(node, {}, unbounded);
    return node;
}

void NodeSolver::rebuild(Node& node) {
    counts_->work += 3000 + (15L * node.model->lp.matrix.entries());
    node.model =
        std::make_shared<Model>(*node.model, node.domain, node.tableau.places(*node.model));
    node.domain = node.model->wholeDomain();
    node.tableau.factorise(*node.model, node.domain, node.model->places(), *counts_);
}

double factorWork(double tightRows, double columns, double nonzeros) {
    return 3000 + (15 * nonzeros) + (tightRows * (100 + columns + (tightRows * columns / 10)));
}

} // namespace fastbranch::kernel
