// One solve: what goes in and what comes out.
#pragma once

#include "batch/cap.h"
#include "batch/profile.h"
#include "batch/trace.h"
#include "rules/rule.h"
#include "scip/problem.h"

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace fastbranch {

struct Job {
    std::shared_ptr<const Problem> problem;
    std::shared_ptr<const Rule> rule;             // null: the parameters choose one of SCIP's
    std::shared_ptr<const Parameters> parameters; // the user's, which no rule overrides
    int seed = 0; // 0 is SCIP's default; others also permute the problem
    std::optional<double> timeLimit;
    std::shared_ptr<Cap> cap; // may be null
    bool keepSolution = false;
    bool keepProfile = false;
    bool keepRoot = false; // ends the solve where the kernel would take over
    int threads = 1;       // of the kernel
};

struct Result {
    std::string status;
    std::string message;
    std::vector<std::string> heldBack; // what of the rule, and why
    std::string reason;                // that, and what kept the kernel out
    std::string guard;                 // what it did
    std::optional<double> objective;
    std::optional<double> dualBound;
    std::optional<double> gap;
    long long nodes = 0;
    long long iterations = 0;
    long long strongIterations = 0;
    int restarts = 0;
    double seconds = 0.0; // its threads' CPU time in SCIPsolve
    double wallSeconds = 0.0;
    long long scoringCalls = 0;
    double scoringSeconds = 0.0;
    std::vector<std::pair<std::string, double>> solution; // nonzeros
    Incumbents incumbents;
    double rootSeconds = 0.0;
    Profile profile;
    std::optional<kernel::Root> root;
};

// Never throws: a failure becomes the status "error".
Result solve(const Job& job, Watchdog& watchdog) noexcept;

} // namespace fastbranch
