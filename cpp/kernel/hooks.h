// Values of `Resources::steps`, for tests and benchmarks.
#pragma once

#include "kernel/search.h"

namespace fastbranch::kernel {

// Puts errors into each node's LP, which the proofs must catch. None if the seed is 0.
inline Steps damaging(unsigned seed) {
    const auto step = [seed](DepthFirst& tree, const Counts& counts, const auto& visit) {
        std::seed_seq both{seed, static_cast<unsigned>(counts.work)};
        std::minstd_rand random(both);
        tree.next().lp.spoil(random);
        visit();
    };
    return seed != 0 ? Steps(step) : Steps();
}

// On one thread: appends each node's work to `works`, negated if the node was split.
inline Steps recording(std::vector<long long>& works) {
    return [&works](DepthFirst& tree, const Counts& counts, const auto& visit) {
        const long long work = counts.work;
        const std::size_t height = tree.height();
        visit();
        works.push_back((tree.height() > height ? -1 : 1) * (counts.work - work));
    };
}

} // namespace fastbranch::kernel
