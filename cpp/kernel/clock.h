#pragma once

#include <ctime>

namespace fastbranch::kernel {

// For reports and caps. No decision of the kernel's reads a clock.
inline double threadSeconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + (1e-9 * static_cast<double>(now.tv_nsec));
}

} // namespace fastbranch::kernel
