// The kernel's whole search of one program, in turns, on any number of threads.
#pragma once

#include "kernel/frame.h"
#include "kernel/improver.h"
#include "kernel/ladder.h"

#include <atomic>
#include <deque>
#include <mutex>
#include <stop_token>

namespace fastbranch::kernel {

// Whoever owns the problem. Only the thread that calls `advance` ever calls it.
class Host {
public:
    virtual ~Host() = default;

    // Only solutions that cost less are wanted. It never rises.
    virtual double cutoff() = 0;
    // A bound that would end the solve short of the cutoff.
    virtual double sufficientBound() { return unbounded; }
    // Whether it is feasible.
    virtual bool offer(std::span<const double> solution) = 0;
    // Asked many times a millisecond.
    virtual bool shouldStop() = 0;
};

struct Resources {
    int threads = 1;
    std::size_t memory = std::size_t{1} << 29U;
    bool onePass = false; // at the cutoff, and without neighbourhoods: for a small subtree
    unsigned damage = 0;  // for tests: a seed for errors that are put into the tableaus
    std::vector<long long>* tree = nullptr; // for benchmarks on one thread: see `Walker::record`
};

class Search {
public:
    // `bound` is one that is known already.
    Search(Lp lp, double bound, Strategy strategy, const FrozenFeatures& frozen,
           Resources resources);
    ~Search();

    // The host calls it for each best solution, also for those that the kernel offered.
    void setBest(std::span<const double> solution);

    // Until this thread has done so much more work, or all threads so many more nodes. Returns the
    // CPU seconds of the other threads.
    double advance(Host& host, long long work, long long nodes);

    enum class Status : std::uint8_t { open, finished, givenUp };
    [[nodiscard]] Status status() const { return status_; }
    [[nodiscard]] bool hasClosedAll() const { return status_ == Status::finished && open_.empty(); }
    [[nodiscard]] double bound() const { return frame_.outwardBound(bound_); }
    // Once finished: every solution below the cutoff lies in one of these.
    [[nodiscard]] std::span<const Region> openRegions() const { return open_; }

    [[nodiscard]] Counts counts() const;
    [[nodiscard]] long long leadersWork() const;

private:
    struct Worker;
    struct Find {
        Region region;
        bool inPass;
    };

    void solveRoot(Host& host);
    void lead(Host& host, long long untilWork, long long untilNodes);
    void help(Worker& worker, const std::stop_token& stop, long long untilNodes);
    void takeTurn(Worker& worker, long long untilNodes);
    void prove(Worker& worker, Counts until);
    void improve(Worker& worker, Counts until);
    void report(std::optional<Region> region, bool inPass);
    void hearFinds(Host& host);
    [[nodiscard]] double sufficientBound(Host& host) const;
    void beginPass(Host& host);
    void endPass();
    [[nodiscard]] std::size_t memoryOfAWalker() const;

    Strategy strategy_;
    Resources resources_;
    Frame frame_;
    Node root_;
    std::vector<std::unique_ptr<Worker>> workers_; // the first leads
    std::unique_ptr<Ladder> ladder_;               // once the root is solved
    Status status_ = Status::open;
    double bound_;
    std::vector<Region> open_;
    bool leftRegions_ = false; // so no pass can prove a bound beyond theirs

    // What the threads share.
    std::atomic<double> cutoff_ = unbounded;
    std::atomic<double> passLimit_ = unbounded;
    std::atomic<int> tasks_ = 0;  // subtrees of this pass, waiting or being walked
    std::atomic<int> hunger_ = 0; // workers without a subtree, less the subtrees that wait
    std::atomic<bool> hasFinds_ = false;
    std::atomic<long long> nodes_ = 0;
    std::atomic<long long> passNodes_ = 0;
    std::atomic<long long> passWork_ = 0;
    std::atomic<long long> pivots_ = 0;
    std::atomic<long long> work_ = 0;
    std::atomic<long long> troubles_ = 0;
    std::atomic<long long> products_ = 0;
    std::mutex mutex_;
    std::deque<Node> waiting_;
    std::vector<Find> finds_;
    std::vector<double> best_;
    std::exception_ptr failure_;
    double helperSeconds_ = 0.0;
};

} // namespace fastbranch::kernel
