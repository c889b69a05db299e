// Adaptive large-neighbourhood search (Ropke and Pisinger 2006), on programs of any size.
//
// Each round either dives from the root, or fixes most columns and cuts what is left out of the
// sparse rows. It then searches that part with a limit on the work. A bandit picks the kind of
// round by its gains for its work, and each kind of neighbourhood grows while its parts are solved.
// It proves nothing, so no answer depends on it.
#pragma once

#include "kernel/neighbourhoods.h"
#include "kernel/search.h"

namespace fastbranch::kernel {

class Lns {
public:
    struct Arm {
        double size = 0.0; // free integer columns
        double work = 0.0; // fading, as are the gains
        double gains = 0.0;
        double rounds = 0.0;
        double latest = 0.0; // round's work
    };
    // What outlives a program, for the next form of it.
    struct Lore {
        std::vector<Arm> arms; // one for each kind of neighbourhood, and the last for dives
        Counts counts;
    };

    // `setRelaxation` must follow.
    Lns(const Lp& lp, Indices indices, Strategy strategy, Resources resources, Lore lore);
    ~Lns();
    // Once the helpers have stopped.
    [[nodiscard]] Lore lore() && { return std::move(lore_); }

    // In the host's coordinates. The same program, perhaps with other cuts, and its LP's solution.
    void setRelaxation(Lp lp, LpSolution solution);
    void setBest(std::span<const double> solution, double cutoff);

    // About so much work on this thread. The others go on, if they are called.
    void advance(Host& host, long long work);
    void callHelpers();
    // Offers the host what they have found.
    void keepInTouch(Host& host);
    void keepGoing() { crew_.keepGoing(); }
    [[nodiscard]] bool hasHelpers() const { return crew_.isCalled(); }
    void stopHelpers() { crew_.stop(); }

    [[nodiscard]] static double leastRound(double nonzeros);
    [[nodiscard]] bool hasDived() const;
    [[nodiscard]] Counts counts() const;
    [[nodiscard]] long long leadersWork() const;
    [[nodiscard]] double helperSeconds() const { return crew_.seconds(); }

private:
    struct Worker;
    struct Round {
        int kind = -1; // none is under way
        std::size_t size = 0;
        long long work = 0; // for its tree
        Landscape landscape;
        long long workBefore = 0; // of its worker
        long long workAtEnd = 0;
        bool hasGained = false;
    };

    void takeTurn(Worker& own);
    Round plan(std::minstd_rand& random);
    void begin(Worker& own);
    void judge(Worker& own, std::vector<double> solution);
    void learn(Worker& own, bool isSolved);
    [[nodiscard]] double roundsWork() const;
    [[nodiscard]] std::size_t memoryOfAPath() const {
        return resources_.memory / (2 * workers_.size());
    }
    [[nodiscard]] int diving() const { return neighbourhoods_.kinds(); }

    Strategy strategy_;
    Resources resources_;
    Frame frame_;
    Neighbourhoods neighbourhoods_;
    std::vector<std::unique_ptr<Worker>> workers_; // the first is the host's
    std::atomic<double> cutoff_ = unbounded;

    mutable std::mutex mutex_; // of all below
    Landscape landscape_;
    std::vector<double> unjudged_; // the best that the host has not seen
    Lore lore_;

    Crew crew_; // last, so that its threads end before the rest is freed
};

} // namespace fastbranch::kernel
