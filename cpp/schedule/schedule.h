// Shares one solve between SCIP and the kernel, by counted work.
//
// SCIP keeps its usual order: presolving, cuts, heuristics, the tree. Before each of those steps
// the kernel is paid in advance, in proportion to SCIP's work so far and to come. So an easy model
// ends before SCIP's dear steps, and a hard one loses none of them. shares.h has the proportions,
// and opening.cpp what comes before SCIP's first LP. No decision reads a clock, but for when the
// bound is passed on before a time limit.
#pragma once

#include "schedule/first_basis.h"
#include "schedule/judge.h"
#include "schedule/limits.h"
#include "schedule/lns_runner.h"
#include "schedule/provers.h"
#include "schedule/shares.h"
#include "schedule/sub_mips.h"
#include "schedule/tally.h"
#include "schedule/throttle.h"
#include "schedule/tree.h"

namespace fastbranch {

class Schedule {
public:
    struct Terms {
        KernelOptions options;
        Throttle::IsFree mayThrottle;
        bool mayCutSubMips = false;
        bool mayEndPresolving = false;
        std::function<std::vector<SCIP_ROW*>()> absentRows; // that the LP lacks
    };

    // Once the problem is transformed.
    Schedule(SCIP* scip, Terms terms);

    // SCIP_DIDNOTRUN lets SCIP go on. Otherwise SCIP_CUTOFF, SCIP_REDUCEDDOM or SCIP_DELAYNODE.
    SCIP_RESULT offer(Moment moment);

    void noteBestSolution() { account_.noteBestSolution(); }
    void endNode();
    void endRun();
    void pause();

    [[nodiscard]] kernel::Counts counts() const;
    // Of SCIP's count of nodes, those that stand for the kernel's work.
    [[nodiscard]] long long chargedNodes() const { return chargedNodes_; }
    [[nodiscard]] Tally tally() const;
    // Why the kernel's own search stayed out, or "".
    [[nodiscard]] std::string obstacle() const;

private:
    SCIP_RESULT whilePresolving();
    void open(double work);
    bool solveFirstLp(Snapshot& snapshot, Judge& judge, double work);
    SCIP_RESULT beforeFirstLp();
    SCIP_RESULT whileSolving(Moment moment);
    void lookAtRoot();
    void throttle(Moment moment);
    [[nodiscard]] double workAhead(Moment moment, double latestStep) const;
    void takeTurns(double scipsWork);
    bool prove(double scipsWork);
    void startProver();
    bool searchAround(double scipsWork);
    void keepInTouch();
    void shareBest();
    void passBoundOn();
    SCIP_RESULT putBack();
    SCIP_RESULT conclude(Moment moment);
    void stepBack();
    void dropSearches();

    [[nodiscard]] double proversRatio() const;
    double lnsRatio();
    [[nodiscard]] double kernelsWork() const;
    [[nodiscard]] double nodesPrice() const;
    [[nodiscard]] double roomUnderLimits() const;
    [[nodiscard]] std::unique_ptr<Judge> judgeOf(const Snapshot& snapshot);
    void charge();
    bool allowsSubMip(const Meter::Terms& added, double work, bool hasSolution);

    SCIP* scip_;
    Terms terms_;
    const kernel::Strategy& strategy_ = terms_.options.strategy;
    Meter meter_;
    Throttle throttle_;
    NodeAccount account_;
    BoundSweep sweep_;
    std::shared_ptr<const SubMipWatcher> watcher_;
    Provers provers_;
    LnsRunner lns_;

    // What a restart ends.
    struct Run {
        std::unique_ptr<Snapshot> root; // the latest
        kernel::FrozenFeatures frozen;
        std::unique_ptr<Judge> judge;
        Course course;                // SCIP's, from its first LP
        double scipsWorkBefore = 0.0; // the run
        double proversWorkBefore = 0.0;
        double leadersWorkBefore = 0.0; // of that, on this thread
        double firstLpAt = 0.0;         // in SCIP's work
        FirstBasis firstBasis;
        Credit proversCredit;
        bool hasSoughtBasis = false;
        bool isRootOver = false;
        double firstLpIterations = 0.0;
        double treeAt = 0.0;
        double nextStartAt = 0.0;       // no prover is started before so much work of SCIP's
        long long lps = -1;             // SCIP's count of iterations, at the snapshot
        long long solutions = -1;       // likewise of best solutions, as they were last shared
        long long solutionsAtStart = 0; // of the latest prover
        long long nodesBefore = 0;
    };
    Run run_;

    kernel::Counts firstLps_;
    LnsRatio lnsRatio_;
    Credit lnsCredit_;
    double openingWork_ = 0.0; // the provers'
    double latestWork_ = 0.0;  // SCIP's, at the latest offer
    double subMipsWork_ = 0.0;
    double chargedWork_ = 0.0;
    long long chargedNodes_ = 0;
    bool hasOpened_ = false;
    bool hasClosedAll_ = false;
    bool isOut_ = false;
    double seconds_ = 0.0;
    bool ranOutOfMemory_ = false;
};

} // namespace fastbranch
