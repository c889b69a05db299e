#include "kernel/alone.h"

#include "kernel/runs.h"

namespace fastbranch::kernel {
namespace {

class Judge final : public Host {
public:
    Judge(const Lp& lp, double cutoff, Search& search, std::stop_token stop)
        : lp_(&lp), cutoff_(cutoff), search_(&search), stop_(std::move(stop)) {}

    double cutoff() override { return cutoff_; }
    bool shouldStop() override { return stop_.stop_requested(); }

    bool offer(std::span<const double> solution) override {
        const double objective = objectiveOf(*lp_, solution);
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
                       .resources = std::move(resources),
                       .work = work},
                      {});
}

Outcome solveAlone(const Run& run, const std::stop_token& stop) {
    const Root& root = *run.root;
    const Recycling recycling;
    Search search(root.lp, *run.strategy, root.frozen, run.resources);
    search.setBest(root.best);
    Judge judge(root.lp, std::min(run.cutoff, root.cutoff), search, stop);
    search.advance(judge, run.work);
    search.stopHelpers();
    return {.counts = search.counts(),
            .solved = search.hasClosedAll(),
            .bound = search.bound(),
            .solution = std::move(judge.best)};
}

} // namespace fastbranch::kernel
