#include "batch/pool.h"

#include "batch/watchdog.h"

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <stdexcept>
#include <thread>

namespace fastbranch {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t nonlinearWorkers = 32; // CppAD may be built for as few as 48 threads
constexpr auto cancelInterval = 10ms;
constexpr auto cancelPatience = 900ms;

bool hasWaitingJobs(const Batch& batch) { return !batch.cancelled && !batch.waiting.empty(); }

// Signals are for the main thread, where Python handles them.
void blockSignals() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

} // namespace

Pool::Pool(const Pool* parents)
    : process_(getpid()), forkedDuringSolve_(parents != nullptr && (parents->solving_ > 0 ||
                                                                    parents->forkedDuringSolve_)) {}

Pool& Pool::instance() {
    static Pool* pool = nullptr; // never freed: after a fork its threads are gone
    if (pool == nullptr || !pool->belongsToThisProcess()) {
        pool = new Pool(pool);
    }
    return *pool;
}

bool Pool::belongsToThisProcess() const { return process_ == getpid(); }

std::shared_ptr<Batch> Pool::submit(std::vector<Job> jobs, std::size_t threads) {
    auto batch = std::make_shared<Batch>();
    batch->threads = std::max<std::size_t>(threads, 1);
    extend(batch, std::move(jobs));
    return batch;
}

void Pool::extend(const std::shared_ptr<Batch>& batch, std::vector<Job> jobs) {
    const std::scoped_lock lock(mutex_);
    if (forkedDuringSolve_) {
        throw std::runtime_error("cannot solve: this process was forked while solves were running; "
                                 "use multiprocessing's 'spawn' start method");
    }
    if (shutDown_) {
        throw std::runtime_error("cannot solve: the interpreter is shutting down");
    }
    std::ranges::move(jobs, std::back_inserter(batch->waiting));
    // Workers must not allocate outside a job's own error handling.
    batch->running.reserve(batch->threads);
    batch->finished.reserve(batch->finished.size() + batch->running.size() + batch->waiting.size());

    // Enough for all batches at once, so that no caller waits behind another's long solve.
    std::size_t wanted = batch->wantedThreads();
    for (const auto& other : batches_) {
        wanted += other == batch ? 0 : other->wantedThreads();
    }
    while (workers_ < wanted) {
        startWorker();
    }
    if (std::ranges::find(batches_, batch) == batches_.end()) {
        batches_.push_back(batch);
    }
    dropIdleBatches();
    jobAvailable_.notify_all();
}

void Pool::startWorker() {
    std::thread(&Pool::work, this, workers_).detach();
    ++workers_;
}

Finished Pool::take(Batch& batch, std::chrono::duration<double> patience) {
    std::unique_lock lock(mutex_);
    jobFinished_.wait_for(lock, patience, [&] { return !batch.finished.empty(); });
    Finished taken(std::make_move_iterator(batch.finished.begin()),
                   std::make_move_iterator(batch.finished.end()));
    batch.finished.clear();
    return taken;
}

void Pool::cancel(Batch& batch) {
    const auto deadline = std::chrono::steady_clock::now() + cancelPatience;
    std::unique_lock lock(mutex_);
    const bool again = std::exchange(batch.cancelled, true);
    while (!again && !batch.running.empty() && std::chrono::steady_clock::now() < deadline) {
        std::ranges::for_each(batch.running, &Watchdog::cancel);
        jobFinished_.wait_for(lock, cancelInterval);
    }
    dropIdleBatches();
}

void Pool::shutDown() {
    std::unique_lock lock(mutex_);
    shutDown_ = true;
    const auto batches = batches_;
    lock.unlock();
    for (const auto& batch : batches) {
        cancel(*batch);
    }
}

std::shared_ptr<Batch> Pool::batchFor(std::size_t worker) const {
    const auto found = std::ranges::find_if(batches_, [&](const auto& batch) {
        return hasWaitingJobs(*batch) && batch->running.size() < batch->threads &&
               (worker < nonlinearWorkers || batch->waiting.front().problem->linear());
    });
    return found != batches_.end() ? *found : nullptr;
}

void Pool::dropIdleBatches() {
    std::erase_if(batches_, [](const auto& batch) {
        return !hasWaitingJobs(*batch) && batch->running.empty();
    });
}

void Pool::work(std::size_t worker) {
    blockSignals();
    std::unique_lock lock(mutex_);
    while (true) {
        std::shared_ptr<Batch> batch;
        jobAvailable_.wait(lock, [&] { return (batch = batchFor(worker)) != nullptr; });
        const std::size_t position = batch->started++;
        Job job = std::move(batch->waiting.front());
        batch->waiting.pop_front();
        Watchdog watchdog;
        batch->running.push_back(&watchdog);
        if (workers_ > nonlinearWorkers) {
            jobAvailable_.notify_all(); // the next job may suit a worker that this one did not
        }

        ++solving_;
        lock.unlock();
        Result result = solve(job, watchdog);
        job = {}; // freeing a problem is no work for under the lock
        lock.lock();
        --solving_;

        std::erase(batch->running, &watchdog);
        if (!batch->cancelled) {
            batch->finished.emplace_back(position, std::move(result));
        }
        dropIdleBatches();
        jobFinished_.notify_all();
        jobAvailable_.notify_all();
    }
}

} // namespace fastbranch
