#include "batch/job.h"

#include "batch/watchdog.h"
#include "scip/error.h"
#include "solve/plugin.h"

#include <chrono>
#include <cmath>

namespace fastbranch {
namespace {

const char* statusName(SCIP_STATUS status) {
    switch (status) {
    case SCIP_STATUS_OPTIMAL: return "optimal";
    case SCIP_STATUS_INFEASIBLE: return "infeasible";
    case SCIP_STATUS_UNBOUNDED: return "unbounded";
    case SCIP_STATUS_INFORUNBD: return "inforunbd";
    case SCIP_STATUS_USERINTERRUPT:
    case SCIP_STATUS_TERMINATE: return "interrupted";
    case SCIP_STATUS_NODELIMIT: return "nodelimit";
    case SCIP_STATUS_TOTALNODELIMIT: return "totalnodelimit";
    case SCIP_STATUS_STALLNODELIMIT: return "stallnodelimit";
    case SCIP_STATUS_TIMELIMIT: return "timelimit";
    case SCIP_STATUS_MEMLIMIT: return "memlimit";
    case SCIP_STATUS_GAPLIMIT: return "gaplimit";
    case SCIP_STATUS_PRIMALLIMIT: return "primallimit";
    case SCIP_STATUS_DUALLIMIT: return "duallimit";
    case SCIP_STATUS_SOLLIMIT: return "sollimit";
    case SCIP_STATUS_BESTSOLLIMIT: return "bestsollimit";
    case SCIP_STATUS_RESTARTLIMIT: return "restartlimit";
    default: return "unknown";
    }
}

bool isFinished(SCIP_STATUS status) {
    return (status >= SCIP_STATUS_OPTIMAL && status <= SCIP_STATUS_INFORUNBD) ||
           status == SCIP_STATUS_GAPLIMIT;
}

Rule ruleFor(const Job& job, Watchdog& watchdog, Result& result) {
    Rule rule = *job.rule;
    if (rule.kernel) {
        rule.kernel->threads = job.threads;
        rule.kernel->interrupts = [&watchdog] { return watchdog.mustStop(); };
        if (job.keepRoot) {
            rule.kernel->keep = [&result](kernel::Root root) { result.root = std::move(root); };
        }
    }
    return rule;
}

void configure(SCIP* scip, const Job& job, Watchdog& watchdog, Result& result) {
    const ErrorCapture capture; // SCIP complains of some settings, and takes them all the same
    setParameter(scip, "timing/statistictiming", job.keepProfile ? 1LL : 0LL); // it costs time
    for (const auto& [name, value] : *job.parameters) {
        setParameter(scip, name.c_str(), value);
    }
    // Whatever the settings say: SCIP's signal handler and CPU clock are process-wide.
    setParameter(scip, "misc/catchctrlc", 0LL);
    setParameter(scip, "timing/clocktype", 2LL);
    setParameter(scip, "timing/enabled", 1LL); // or no time limit would hold
    if (job.timeLimit) {
        setParameter(scip, "limits/time", std::min(*job.timeLimit, SCIPinfinity(scip)));
    }
    if (job.seed != 0) {
        setParameter(scip, "randomization/randomseedshift", static_cast<long long>(job.seed));
        setParameter(scip, "randomization/permutationseed", static_cast<long long>(job.seed));
        setParameter(scip, "randomization/permutevars", 1LL);
    }
    if (job.rule) {
        attach(scip, ruleFor(job, watchdog, result),
               [&result](SCIP* /*scip*/, const std::string& text) {
                   result.heldBack.push_back(text);
               });
    }
}

std::optional<double> finite(SCIP* scip, double value) {
    return std::abs(value) < SCIPinfinity(scip) ? std::optional(value) : std::nullopt;
}

bool isBeyondTheLimit(SCIP* scip, SCIP_SOL* solution) {
    const double excess = SCIPgetSolOrigObj(scip, solution) - SCIPgetObjlimit(scip);
    return finite(scip, SCIPgetObjlimit(scip)) &&
           (SCIPgetObjsense(scip) == SCIP_OBJSENSE_MAXIMIZE ? excess < 0 : excess > 0);
}

void recordSolution(SCIP* scip, const Job& job, Result& result) {
    const SCIP_STATUS status = SCIPgetStatus(scip);
    SCIP_SOL* best = SCIPgetBestSol(scip);
    // SCIP may hold solutions of an unbounded problem, or ones beyond an objective limit.
    if (best == nullptr || (status >= SCIP_STATUS_INFEASIBLE && status <= SCIP_STATUS_INFORUNBD) ||
        (status != SCIP_STATUS_OPTIMAL && isBeyondTheLimit(scip, best))) {
        return;
    }
    result.objective = finite(scip, SCIPgetSolOrigObj(scip, best));
    if (job.keepSolution) {
        for (SCIP_VAR* variable : view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip))) {
            if (const double value = SCIPgetSolVal(scip, best, variable); value != 0.0) {
                result.solution.emplace_back(SCIPvarGetName(variable), value);
            }
        }
    }
}

void recordSearch(SCIP* scip, Result& result) {
    result.nodes = effortOf(scip).nodes;
    result.iterations = effortOf(scip).iterations;
    result.strongIterations = SCIPgetNStrongbranchLPIterations(scip);
    result.restarts = std::max(SCIPgetNRuns(scip) - 1, 0);
    // Under an objective limit, "infeasible" only says that nothing is better.
    const bool isInfeasible = SCIPgetStatus(scip) == SCIP_STATUS_INFEASIBLE;
    result.dualBound = finite(scip, isInfeasible ? SCIPgetObjlimit(scip) : SCIPgetDualbound(scip));
    result.gap = finite(scip, SCIPgetGap(scip));
    if (Session* session = sessionIn(scip)) {
        Brancher* brancher = &session->brancher();
        session->pause();
        result.reason = session->reason();
        result.guard = nameOf(guardAction(scip));
        result.scoringCalls = brancher->calls();
        result.scoringSeconds = brancher->scoringSeconds();
        if (const auto tally = session->tally()) {
            result.seconds += tally->helperSeconds;
        }
    }
}

void run(const Job& job, Watchdog& watchdog, Result& result) {
    const ErrorCapture capture;
    Trace trace(watchdog);
    // A new SCIP for each job: a used one may keep state that would make trees depend on job order.
    const OwnedScip owned = createScip();
    SCIP* scip = owned.get();
    configure(scip, job, watchdog, result);
    job.problem->loadInto(scip);
    trace.follow(scip);

    const auto start = std::chrono::steady_clock::now();
    watchdog.watch(scip, job.cap.get());
    const SCIP_RETCODE code = SCIPsolve(scip);
    watchdog.stopWatching();
    result.seconds = watchdog.spent(Cost::time);
    result.wallSeconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    check(code);

    const SCIP_STATUS status = SCIPgetStatus(scip);
    result.status = watchdog.capped() && !isFinished(status) ? "capped" : statusName(status);
    if (status == SCIP_STATUS_MEMLIMIT) {
        result.message = "SCIP reached its memory limit (limits/memory)";
    }
    recordSolution(scip, job, result);
    recordSearch(scip, result);
    result.incumbents = trace.incumbents();
    result.rootSeconds = trace.rootSeconds(result.seconds);
    if (job.keepProfile) {
        result.profile = profileOf(scip);
    }
    if (job.cap && isFinished(status)) {
        const Cost cost = job.cap->cost();
        job.cap->noteFinished(cost == Cost::time ? result.seconds : watchdog.spent(cost));
    }
}

} // namespace

Result solve(const Job& job, Watchdog& watchdog) noexcept {
    Result result;
    try {
        run(job, watchdog, result);
    } catch (const std::exception& error) {
        result.status = "error";
        guarded([&] { result.message = error.what(); });
    }
    return result;
}

} // namespace fastbranch
