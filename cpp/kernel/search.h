// Branch and bound on one program, in turns and on any number of threads.
//
// The tree is searched depth first, in passes under a rising limit (iterative deepening). Threads
// share a pass by giving away their shallowest open nodes. Only the host's thread talks to the
// host; the others go on between its turns, for as long as it keeps in touch.
//
// overview.h shows how the parts fit.
#pragma once

#include "kernel/crew.h"
#include "kernel/deepening.h"
#include "kernel/frame.h"
#include "kernel/host.h"
#include "kernel/rins.h"
#include "simplex/extent.h"

#include <deque>
#include <mutex>

namespace fastbranch::kernel {

// For tests and benchmarks: it wraps the visit of each node. See hooks.h.
using Steps = std::function<void(DepthFirst&, const Counts&, const std::function<void()>& visit)>;

struct Resources {
    int threads = 1;
    std::size_t memory = std::size_t{1} << 29U;
    bool onePass = false;    // at the cutoff, and without neighbourhoods: for a small program
    bool takesCores = false; // for tests: however small the whole is
    Steps steps{};
};

class Search { // NOLINT(clang-analyzer-optin.performance.Padding): members go by who may touch them
public:
    Search(Lp lp, Strategy strategy, const FrozenFeatures& frozen, Resources resources);
    ~Search();

    // The host calls it for each best solution, also for those that the kernel offered.
    void setBest(std::span<const double> solution);
    // Of the host's thread.
    History& history();

    // Until this thread has done so much more work. A new tableau cannot be built in parts: it
    // waits until `credit` would pay for it and some search, and false is returned meanwhile.
    bool advance(Host& host, long long work, long long credit = endless);
    // Between turns: takes what the other threads have found, and keeps them going if they are.
    void keepInTouch(Host& host);
    // For where the host can judge nothing.
    void keepGoing() { crew_.keepGoing(); }
    [[nodiscard]] bool hasHelpers() const { return crew_.isCalled(); }
    void stopHelpers() { crew_.stop(); }

    enum class Status : std::uint8_t { open, finished, givenUp };
    [[nodiscard]] Status status() const { return status_; }
    [[nodiscard]] bool hasClosedAll() const { return status_ == Status::finished && open_.empty(); }
    [[nodiscard]] double bound() const { return frame_.outwardBound(bound_); }
    // Once finished: every solution below the cutoff lies in one of these.
    [[nodiscard]] std::span<const Region> openRegions() const { return open_; }

    // Of the core that it gave up on, if it was too large.
    [[nodiscard]] const std::optional<Extent>& obstacle() const { return obstacle_; }

    [[nodiscard]] Counts counts() const;
    [[nodiscard]] long long leadersWork() const;
    [[nodiscard]] double helperSeconds() const { return crew_.seconds(); }

private:
    struct Worker;
    struct Find {
        Region region;
        bool inPass;
    };

    void chooseCore();
    bool buildRoot(long long credit);
    void callHelpers();
    void takeTurn(Worker& worker);
    void prove(Worker& worker, long long until);
    bool takeSubtree(Worker& worker);
    void handBack(Worker& worker);
    void improve(Worker& worker, long long until);
    void report(std::optional<Region> region, bool inPass);
    void hear(Host& host);
    void steer();
    [[nodiscard]] double sufficientBound() const;
    void startDeepening(double bound);
    void queuePass();
    void endPass();
    [[nodiscard]] std::size_t memoryOfAPath() const;

    Strategy strategy_;
    Resources resources_;
    Frame frame_;
    Model whole_;
    std::optional<Model> nextCore_;
    double nextCoreLimit_ = unbounded;
    std::optional<Extent> obstacle_;
    std::vector<std::unique_ptr<Worker>> workers_; // the first is the host's

    std::atomic<Status> status_ = Status::open;
    std::atomic<double> bound_ = -unbounded;
    std::atomic<double> cutoff_ = unbounded;
    std::atomic<double> sufficient_ = unbounded;
    std::atomic<double> passLimit_ = unbounded;
    std::atomic<int> hunger_ = 0; // workers that wait for a subtree, less the subtrees that wait
    std::atomic<std::size_t> backlog_ = 0; // of finds

    mutable std::mutex mutex_;             // of all below
    std::unique_ptr<Deepening> deepening_; // once there is a bound
    std::shared_ptr<const Node> root_;
    double rootLimit_ = -unbounded; // it holds all that lies below
    bool awaitsRoot_ = true;
    std::deque<Node> waiting_;
    int tasks_ = 0; // subtrees of this pass, waiting or being walked
    std::deque<Find> finds_;
    std::vector<Region> open_;
    bool leftRegions_ = false; // so no pass can prove a bound beyond theirs
    std::vector<double> best_;
    Counts counts_;
    Counts ofPass_;

    Crew crew_; // last, so that its threads end before the rest is freed
};

} // namespace fastbranch::kernel
