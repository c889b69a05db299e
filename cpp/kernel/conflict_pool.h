// Learning from closed nodes (dual proof analysis: Witzig, Berthold and Heinz 2017).
//
// The inequality that closed one node often closes or narrows others, with no pivot. It bounds the
// objective and holds no limit, so it stays true as the passes' limit rises. It is used only in the
// model that it came from, since a smaller model may have lost columns to a lower limit.
#pragma once

#include "kernel/proof.h"

namespace fastbranch::kernel {

class ConflictPool {
public:
    ConflictPool(std::size_t most, Counts& counts) : most_(most), counts_(&counts) {}

    // In place of the one that has been of no use for longest.
    void keep(const std::shared_ptr<const Model>& model, const Inequality& inequality);

    // Narrows the domain. False if it holds nothing below the limit.
    bool apply(const std::shared_ptr<const Model>& model, Domain& domain, double limit,
               Propagator& propagator);

private:
    struct Conflict {
        std::weak_ptr<const Model> model;
        Inequality inequality;
    };

    std::size_t most_;
    Counts* counts_;
    std::vector<Conflict> all_; // the latest of use comes first
};

} // namespace fastbranch::kernel
