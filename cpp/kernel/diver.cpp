#include "kernel/diver.h"

#include "kernel/uniform.h"

namespace fastbranch::kernel {
namespace {

constexpr double firstPace = 0.1;
constexpr double quickening = 1.5;   // after a step that went well
constexpr std::size_t fewEnough = 8; // fractional columns, once there is a solution to beat
constexpr double shrunk = 0.6;       // of the columns are left
constexpr double noise = 0.1;

} // namespace

// Raising a variable, such as a set-up or an assignment, usually decides more than lowering it.
void Diver::start(Node root, std::vector<double> guide, std::minstd_rand& random) {
    const bool isFirst = !node_.model;
    leaning_ = isFirst || random() % 2 == 0 ? 0.0 : 0.5;
    node_ = std::move(root);
    guide_ = std::move(guide);
    pace_ = firstPace;
    stepsLeft_ = node_.model->columnCount(); // general integers could be narrowed for ever
    isBusy_ = true;
}

void Diver::step(double limit, std::minstd_rand& random) {
    const auto all = solver_->relaxation().fractional(*node_.model, node_.lp);
    isBusy_ =
        all.size() > (isFinite(limit) ? fewEnough : 0) && node_.bound < limit && stepsLeft_-- > 0;
    if (!isBusy_) {
        return;
    }
    rank(all, random);
    const auto count = 1 + static_cast<std::size_t>(pace_ * static_cast<double>(all.size()));
    branches_.resize(count);
    const std::size_t culprit = tryBranches(limit);
    if (culprit > count) {
        pace_ = std::min(pace_ * quickening, firstPace);
    } else if (culprit < count || count == 1) {
        branches_.resize(std::min(culprit + 1, count));
        branches_.back() = branches_.back().other();
        const bool isOpen = tryBranches(limit) > branches_.size();
        pace_ /= isOpen ? 1 : 2;
        isBusy_ = isOpen || count > 1;
    } else {
        pace_ /= 2;
    }
    if (node_.lp.freeColumns() < shrunk * node_.model->columnCount()) {
        solver_->rebuild(node_);
        isBusy_ = solver_->solve(node_, limit, node_.lp.mostSteps()) == State::solved && isBusy_;
    }
}

void Diver::rank(std::span<const Fractional> all, std::minstd_rand& random) {
    std::vector<std::pair<double, Branch>> keyed;
    for (const Fractional& one : all) {
        const double aim = guide_.empty() ? std::floor(one.value) + leaning_ : one.value;
        const double own = guide_.empty() ? one.value : guide_[node_.model->origin[one.column]];
        const Branch branch{.column = one.column, .up = own > aim, .value = one.value};
        keyed.emplace_back(branch.distance() + (noise * uniform(random)), branch);
    }
    std::ranges::sort(keyed, {},
                      [](const auto& one) { return std::pair(one.first, one.second.column); });
    branches_.resize(keyed.size());
    std::ranges::transform(keyed, branches_.begin(), &decltype(keyed)::value_type::second);
    counts_->work += 60 * std::ssize(all);
}

// Returns the first branch that propagation refutes; else their number if the LP is closed; else
// more than that, and then they are taken.
std::size_t Diver::tryBranches(double limit) {
    ++counts_->nodes;
    trial_ = node_;
    counts_->work += copyWork(node_);
    for (std::size_t k = 0; k < branches_.size(); ++k) {
        const auto [j, up, value] = branches_[k];
        if (trial_.domain.lower[j] < value && value < trial_.domain.upper[j]) {
            solver_->impose(trial_, branches_[k]);
        }
        if (!solver_->propagate(trial_)) {
            return k;
        }
    }
    if (solver_->solve(trial_, limit, trial_.lp.mostSteps()) != State::solved) {
        return branches_.size();
    }
    std::swap(node_, trial_);
    return branches_.size() + 1;
}

} // namespace fastbranch::kernel
