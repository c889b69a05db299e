// The process's worker threads, and the batches of jobs that they share.
#pragma once

#include "batch/job.h"

#include <sys/types.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace fastbranch {

using Finished = std::vector<std::pair<std::size_t, Result>>; // by position in the batch

// Jobs and their progress. Only the pool touches it, under its mutex.
struct Batch {
    std::deque<Job> waiting;
    std::size_t threads = 1;
    std::size_t started = 0;
    bool cancelled = false;
    std::vector<Watchdog*> running;
    Finished finished;

    [[nodiscard]] std::size_t wantedThreads() const {
        return cancelled ? 0 : std::min(threads, running.size() + waiting.size());
    }
};

// There is one pool, and its threads never end: SCIP's automatic differentiation numbers each
// thread that it ever sees, and has room for only a few dozen.
class Pool {
public:
    // This process's pool. A forked child gets a new one. Callers must not race.
    static Pool& instance();

    // Starts at most `threads` of the jobs at a time, in order.
    std::shared_ptr<Batch> submit(std::vector<Job> jobs, std::size_t threads);

    // Adds jobs behind those that wait, unless the batch was cancelled.
    void extend(const std::shared_ptr<Batch>& batch, std::vector<Job> jobs);

    // The results not yet taken; waits until there is one, or for `patience`.
    Finished take(Batch& batch, std::chrono::duration<double> patience);

    // Drops waiting jobs, stops running ones, and waits a moment for them. Their results are lost.
    void cancel(Batch& batch);
    // For the end of the process: cancels all batches, and refuses new ones.
    void shutDown();

    [[nodiscard]] bool belongsToThisProcess() const;

private:
    explicit Pool(const Pool* parents);
    void startWorker();
    [[noreturn]] void work(std::size_t worker);
    [[nodiscard]] std::shared_ptr<Batch> batchFor(std::size_t worker) const;
    void dropIdleBatches();

    pid_t process_;
    // A solve that was running at a fork may hold a lock in the child for ever.
    bool forkedDuringSolve_;
    std::atomic<std::size_t> solving_ = 0;
    std::mutex mutex_;
    std::condition_variable jobAvailable_;
    std::condition_variable jobFinished_;
    std::vector<std::shared_ptr<Batch>> batches_;
    std::size_t workers_ = 0;
    bool shutDown_ = false;
};

} // namespace fastbranch
