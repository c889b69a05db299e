#include "batch/pool.h"
#include "bindings/bindings.h"

#include <set>

namespace fastbranch {
namespace {

using namespace py::literals;

// Converted once, and shared by all jobs that use them.
struct SharedParameters {
    explicit SharedParameters(Parameters given)
        : values(std::make_shared<const Parameters>(std::move(given))) {}

    std::shared_ptr<const Parameters> values;
};

py::dict toDict(const Result& result) {
    py::dict solution;
    for (const auto& [name, value] : result.solution) {
        solution[lenientText(name)] = value;
    }
    return py::dict(
        "status"_a = result.status, "message"_a = lenientText(result.message),
        "objective"_a = result.objective, "dual_bound"_a = result.dualBound, "gap"_a = result.gap,
        "nodes"_a = result.nodes, "iterations"_a = result.iterations,
        "strong_iterations"_a = result.strongIterations, "restarts"_a = result.restarts,
        "seconds"_a = result.seconds, "wall_seconds"_a = result.wallSeconds,
        "scoring_calls"_a = result.scoringCalls, "scoring_seconds"_a = result.scoringSeconds,
        "guard"_a = result.guard, "reason"_a = lenientText(result.reason), "solution"_a = solution,
        "_incumbents"_a = result.incumbents, "_root_seconds"_a = result.rootSeconds,
        "_profile"_a = result.profile,
        "_root"_a = result.root ? py::object(arraysOf(*result.root)) : py::none());
}

// A running batch. The GIL, held here, keeps callers of Pool::instance() from racing.
class BatchHandle {
public:
    BatchHandle(std::vector<Job> jobs, std::size_t threads)
        : pool_(&Pool::instance()), batch_(pool_->submit(std::move(jobs), threads)) {}

    void extend(std::vector<Job> jobs) {
        requireSameProcess();
        pool_->extend(batch_, std::move(jobs));
    }

    py::list take(double patience) {
        requireSameProcess();
        const Finished finished = [&] {
            const WithoutGil released;
            return pool_->take(*batch_, std::chrono::duration<double>(patience));
        }();
        py::list results;
        for (const auto& [position, result] : finished) {
            for (const std::string& text : result.heldBack) {
                if (warned_.insert(text).second) {
                    warn(text);
                }
            }
            results.append(py::make_tuple(position, toDict(result)));
        }
        return results;
    }

    // Keeps the GIL: it is brief, and may run while the interpreter shuts down.
    void cancel() {
        if (pool_->belongsToThisProcess()) {
            pool_->cancel(*batch_);
        }
    }

private:
    void requireSameProcess() const {
        if (!pool_->belongsToThisProcess()) {
            throw std::runtime_error("this batch was started before the process forked");
        }
    }

    Pool* pool_;
    std::shared_ptr<Batch> batch_;
    std::set<std::string> warned_;
};

Job makeJob(std::shared_ptr<Problem> problem, std::shared_ptr<Rule> rule,
            const SharedParameters& parameters, int seed, std::optional<double> timeLimit,
            std::shared_ptr<Cap> cap, bool keepSolution, bool keepProfile, bool keepRoot,
            int threads) {
    return {.problem = std::move(problem),
            .rule = std::move(rule),
            .parameters = parameters.values,
            .seed = seed,
            .timeLimit = timeLimit,
            .cap = std::move(cap),
            .keepSolution = keepSolution,
            .keepProfile = keepProfile,
            .keepRoot = keepRoot,
            .threads = threads};
}

} // namespace

void bindBatch(py::module_& module) {
    py::class_<SharedParameters>(module, "Parameters").def(py::init<Parameters>());
    py::enum_<Cost>(module, "Cost")
        .value("time", Cost::time)
        .value("nodes", Cost::nodes)
        .value("iterations", Cost::iterations);
    py::class_<Cap, std::shared_ptr<Cap>>(module, "Cap")
        .def(py::init<Cost, double, double, double>());
    py::class_<Job>(module, "Job")
        .def(py::init(&makeJob), "problem"_a.none(false), "rule"_a, "parameters"_a, "seed"_a,
             "time_limit"_a, "cap"_a, "keep_solution"_a, "keep_profile"_a, "keep_root"_a,
             "threads"_a);
    py::class_<BatchHandle>(module, "Batch")
        .def(py::init<std::vector<Job>, std::size_t>())
        .def("extend", &BatchHandle::extend)
        .def("take", &BatchHandle::take)
        .def("cancel", &BatchHandle::cancel);
    module.def("shut_down", [] { Pool::instance().shutDown(); });
}

} // namespace fastbranch
