// SCIP as the kernel's host: it judges each solution, and says when to stop.
#pragma once

#include "kernel/host.h"
#include "scip/api.h"

#include <functional>
#include <utility>

namespace fastbranch {

class Judge final : public kernel::Host {
public:
    struct Hooks {
        std::function<void()> beforeOffer;
        std::function<bool()> interrupts; // may be empty
    };

    // `wholeObjective` may hold before SCIP has noticed it.
    Judge(SCIP* scip, std::vector<SCIP_VAR*> variables, bool wholeObjective, Hooks hooks)
        : scip_(scip), variables_(std::move(variables)), whole_(wholeObjective),
          hooks_(std::move(hooks)) {}

    // SCIP's log and statistics name this heuristic as the finder of the kernel's solutions.
    static constexpr const char* heuristicName = "fastbranch";

    double cutoff() override;
    double sufficientBound() override { return sufficient_; }
    bool offer(std::span<const double> solution) override;
    bool shouldStop() override;

    // The user may have changed them in a pause.
    void readLimits();
    [[nodiscard]] std::span<SCIP_VAR* const> variables() const { return variables_; }
    // Whether SCIP has refused a solution since this was last asked.
    bool hasRefused() { return std::exchange(refused_, false); }

private:
    SCIP* scip_;
    std::vector<SCIP_VAR*> variables_;
    bool whole_;
    Hooks hooks_;
    double sufficient_ = kernel::unbounded;
    bool refused_ = false;
};

} // namespace fastbranch
