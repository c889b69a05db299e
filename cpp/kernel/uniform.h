#pragma once

#include <random>

namespace fastbranch::kernel {

// From 0 to 1. Unlike the standard distributions, it is the same in every library.
inline double uniform(std::minstd_rand& random) {
    return static_cast<double>(random()) / std::minstd_rand::max();
}

} // namespace fastbranch::kernel
