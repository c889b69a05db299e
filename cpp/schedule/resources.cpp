#include "schedule/resources.h"

#include "kernel/hooks.h"
#include "scip/solver.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

namespace fastbranch {
namespace {

constexpr double searchesAlive = 3.0;

// More threads than cores would only delay the one that watches the limits.
int cores() {
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof(allowed), &allowed) == 0 ? CPU_COUNT(&allowed) : mostThreads;
}

// Under `ulimit -v`.
double addressSpaceLeft() {
    rlimit limit{};
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return kernel::unbounded;
    }
    double pages = 0.0;
    std::ifstream("/proc/self/statm") >> pages;
    return static_cast<double>(limit.rlim_cur) - (pages * static_cast<double>(getpagesize()));
}

} // namespace

kernel::Resources resourcesFor(SCIP* scip, const KernelOptions& options) {
    kernel::Resources given{.threads = options.threads,
                            .takesCores = options.stress.turn > 0 && options.stress.damage % 2 == 0,
                            .steps = kernel::damaging(options.stress.damage)};
    if (options.threads > 1 && options.stress.turn == 0) {
        given.threads = std::min(options.threads, cores());
    }
    const auto used = static_cast<double>(SCIPgetMemTotal(scip) + SCIPgetMemExternEstim(scip));
    const double left =
        std::min((realIn(scip, "limits/memory") * 0x1p20) - used, addressSpaceLeft());
    const double wanted = static_cast<double>(given.memory) * std::sqrt(given.threads);
    given.memory = static_cast<std::size_t>(std::clamp(left / 2 / searchesAlive, 0.0, wanted));
    return given;
}

} // namespace fastbranch
