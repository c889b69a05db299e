// Narrows a domain, and draws the consequences from the model's sparse rows.
#pragma once

#include "model/counts.h"
#include "model/model.h"

namespace fastbranch::kernel {

class Propagator {
public:
    Propagator(bool active, Counts& counts) : active_(active), counts_(&counts) {}

    // Looser bounds are ignored. Call `propagate` before turning to another domain.
    void raiseLower(const Model& model, Domain& domain, int column, double bound);
    void cutUpper(const Model& model, Domain& domain, int column, double bound);

    // Leaves the column a range of `reach` from one of its bounds, if that is a real gain.
    bool confine(const Model& model, Domain& domain, int column, bool fromLower, double reach);

    // False if no point of the domain is feasible.
    bool propagate(const Model& model, Domain& domain);

    // The columns whose bounds have moved since `forgetChanges`.
    [[nodiscard]] std::span<const int> changes() const { return changes_; }
    void forgetChanges() { changes_.clear(); }

    [[nodiscard]] long long deductions() const { return deductions_; }

private:
    void alert(const Model& model, Domain& domain, int watched, double change);
    bool examine(const Model& model, Domain& domain, int side);

    bool active_;
    bool empty_ = false;
    Counts* counts_;
    long long deductions_ = 0;
    std::vector<int> changes_;
    std::vector<int> queue_;
    std::vector<char> queued_;
};

} // namespace fastbranch::kernel
