// Adaptive large-neighbourhood search (Ropke and Pisinger 2006), on programs of any size.
//
// Each round fixes most columns, cuts what is left out of the sparse rows, and searches that with a
// limit on the work. A bandit picks the kind of neighbourhood by its gains for its work, and each
// kind grows while its programs are solved. It proves nothing, so no answer depends on it.
#pragma once

#include "kernel/neighbourhoods.h"
#include "kernel/search.h"

namespace fastbranch::kernel {

class Scouts {
public:
    struct Arm {
        double size = 0.0; // free integer columns
        double work = 0.0; // fading, as are the gains
        double gains = 0.0;
        double rounds = 0.0;
    };
    // What outlives a program, for the next form of it.
    struct Lore {
        std::vector<Arm> arms;
        Counts counts;
        long long workAtGain = 0;
    };

    Scouts(Lp lp, Indices indices, Strategy strategy, Resources resources, Lore lore);
    // Once the helpers have stopped.
    [[nodiscard]] Lore lore() && { return std::move(lore_); }

    // In the host's coordinates.
    void setRelaxation(std::span<const double> values, std::span<const double> reducedCosts);
    void setBest(std::span<const double> solution, double cutoff);

    // One round on this thread. The others go on, if they are called.
    void advance(Host& host);
    void callHelpers();
    // Offers the host what they have found.
    void keepInTouch(Host& host);
    void keepGoing() { crew_.keepGoing(); }
    void stopHelpers() { crew_.stop(); }

    [[nodiscard]] static double leastRound(double nonzeros);
    // From 1, after a recent gain, down to nearly 0.
    [[nodiscard]] double luck() const;
    [[nodiscard]] Counts counts() const;
    [[nodiscard]] long long leadersWork() const { return leadersWork_; }
    [[nodiscard]] double helperSeconds() const { return crew_.seconds(); }

private:
    class PartsHost;
    struct Round {
        int kind;
        std::size_t size;
        double cutoff;
        long long work;
        std::shared_ptr<const Landscape> landscape;
    };

    // `host` is null on a helper's thread.
    long long scout(Host* host, std::minstd_rand& random);
    Round plan(std::minstd_rand& random);
    void learn(const Round& round, const Counts& counts, bool solved, bool gained);
    void adopt(std::vector<double> solution, double cutoff);
    [[nodiscard]] double roundsWork() const;

    Strategy strategy_;
    Resources resources_;
    Frame frame_;
    Model model_;
    Sparse byColumn_;
    Neighbourhoods neighbourhoods_;
    std::vector<std::minstd_rand> randoms_; // by thread
    long long leadersWork_ = 0;

    mutable std::mutex mutex_; // of all below
    std::shared_ptr<const Landscape> landscape_;
    double cutoff_ = unbounded;
    std::vector<double> unjudged_; // the best that the host has not seen
    Lore lore_;

    Crew crew_; // last, so that its threads end before the rest is freed
};

} // namespace fastbranch::kernel
