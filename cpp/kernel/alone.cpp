#include "kernel/alone.h"

#include "kernel/runs.h"

namespace fastbranch::kernel {
namespace {

bool isFeasible(const Lp& lp, std::span<const double> solution) {
    for (int i = 0; i < lp.matrix.lists(); ++i) {
        double activity = 0.0;
        for (const auto& [j, value] : lp.matrix[i]) {
            activity += value * solution[j];
        }
        const double tolerance = 1e-6 * std::max(std::abs(activity), 1.0);
        const Row& row = lp.rows[i];
        if (!row.cut && !(row.lower - tolerance <= activity && activity <= row.upper + tolerance)) {
            return false;
        }
    }
    return true;
}

class Judge final : public Host {
public:
    Judge(const Lp& lp, double cutoff, Search& search, std::stop_token stop)
        : lp_(&lp), cutoff_(cutoff), search_(&search), stop_(std::move(stop)) {}

    double cutoff() override { return cutoff_; }
    bool shouldStop() override { return stop_.stop_requested(); }

    bool offer(std::span<const double> solution) override {
        double objective = lp_->offset;
        for (std::size_t j = 0; j < solution.size(); ++j) {
            objective += lp_->columns[j].cost * solution[j];
        }
        const double below = lp_->wholeObjective ? std::ceil(objective - 1e-6) - 1 : objective;
        const bool feasible = isFeasible(*lp_, solution);
        if (feasible && below < cutoff_) {
            cutoff_ = below;
            best.assign(solution.begin(), solution.end());
            search_->setBest(solution);
        }
        return feasible;
    }

    std::vector<double> best;

private:
    const Lp* lp_;
    double cutoff_;
    Search* search_;
    std::stop_token stop_;
};

} // namespace

Outcome solveAlone(const Root& root, double cutoff, const Strategy& strategy, Resources resources,
                   long long work) {
    return solveAlone({.root = &root,
                       .cutoff = cutoff,
                       .strategy = &strategy,
                       .resources = resources,
                       .work = work},
                      {});
}

Outcome solveAlone(const Run& run, const std::stop_token& stop) {
    const Root& root = *run.root;
    Search search(root.lp, -unbounded, *run.strategy, root.frozen, run.resources);
    search.setBest(root.best);
    Judge judge(root.lp, std::min(run.cutoff, root.cutoff), search, stop);
    search.advance(judge, run.work, endless);
    return {.counts = search.counts(),
            .solved = search.hasClosedAll(),
            .bound = search.bound(),
            .solution = std::move(judge.best)};
}

} // namespace fastbranch::kernel
