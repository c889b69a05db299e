#pragma once

#include "kernel/strategy.h"
#include "model/root.h"

#include <functional>

namespace fastbranch {

inline constexpr int mostThreads = 1024;

// For tests: the kernel gets a turn at every chance, whether it pays or not.
struct Stress {
    long long turn = 0; // its work in each; 0: no stress
    bool waitsForTree = false;
    unsigned damage = 0;
};

struct KernelOptions {
    kernel::Strategy strategy;

    // Not in a rule's file.
    int threads = 1;
    Stress stress;
    std::function<bool()> interrupts;       // asked many times a millisecond, if it is given
    std::function<void(kernel::Root)> keep; // if it is given, it gets the root and the solve ends
};

} // namespace fastbranch
