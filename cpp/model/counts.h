#pragma once

namespace fastbranch::kernel {

inline constexpr long long endless = 1ULL << 60U; // a count that is never reached

struct Counts {
    long long nodes = 0;
    long long pivots = 0;
    long long work = 0;     // weighs each step by its size; a unit takes about a nanosecond
    long long troubles = 0; // claims of a tableau that the check did not confirm
    long long products = 0; // multiplications of a tableau's entries in pivots

    Counts& operator+=(const Counts& other) {
        nodes += other.nodes;
        pivots += other.pivots;
        work += other.work;
        troubles += other.troubles;
        products += other.products;
        return *this;
    }
    friend Counts operator-(const Counts& all, const Counts& part) {
        return {.nodes = all.nodes - part.nodes,
                .pivots = all.pivots - part.pivots,
                .work = all.work - part.work,
                .troubles = all.troubles - part.troubles,
                .products = all.products - part.products};
    }
};

} // namespace fastbranch::kernel
