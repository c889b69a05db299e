// The kernel's searches of the whole problem in one run of SCIP's.
//
// Cuts can make or break the kernel, so there are up to two: as SCIP's root LP gets stronger, a new
// search starts from it, and takes the place of the one that is behind. They share their work by
// their lead over each other, and each starts with the pseudocosts of the best before it.
#pragma once

#include "kernel/search.h"
#include "schedule/course.h"
#include "schedule/options.h"
#include "schedule/snapshot.h"

#include <unordered_map>

namespace fastbranch {

class Provers {
public:
    Provers(SCIP* scip, const KernelOptions& options) : scip_(scip), options_(&options) {}

    // Whether a search of this snapshot would be much unlike those that there have been.
    [[nodiscard]] bool wants(const Snapshot& snapshot) const;
    void start(const Snapshot& snapshot, const kernel::FrozenFeatures& frozen,
               const kernel::Resources& resources);
    // Keeps only the counts and the pseudocosts.
    void clear();
    // Only the counts, and needs no memory.
    void forget();

    // As `Search::advance`, for one of them. False if none could go on.
    bool advance(kernel::Host& host, double work, double credit);
    void keepInTouch(kernel::Host& host);
    void keepGoing();
    void stopHelpers();
    void setBest(std::span<const double> solution);

    [[nodiscard]] bool isEmpty() const { return all_.empty(); }
    [[nodiscard]] bool hasHelpers() const;
    [[nodiscard]] double bound() const;
    [[nodiscard]] double leadOver(const Course& other) const;
    // Null until one has finished.
    [[nodiscard]] const kernel::Search* finished() const;

    // Since the solve began: a tableau that was too large, unless any search got to work.
    [[nodiscard]] std::optional<kernel::Extent> obstacle() const {
        return counts().nodes == 0 ? obstacle_ : std::nullopt;
    }
    [[nodiscard]] kernel::Counts counts() const;
    [[nodiscard]] double leadersWork() const;
    [[nodiscard]] double allWork() const { return static_cast<double>(counts().work); }
    [[nodiscard]] double helperSeconds() const;

private:
    struct Prover {
        std::unique_ptr<kernel::Search> search;
        Course course;
        double setUp = 0.0; // its work before the search's own count

        [[nodiscard]] double work() const {
            return setUp + static_cast<double>(search->leadersWork());
        }
    };
    struct Lore {
        kernel::History history;
        std::unordered_map<int, int> columns; // by the index of SCIP's variable
        double objectiveScale;
    };

    [[nodiscard]] std::size_t leader() const;
    void remember();
    void retire(std::size_t position);
    void review();

    SCIP* scip_;
    const KernelOptions* options_;
    std::vector<Prover> all_;
    std::vector<int> indices_; // of the variables
    double objectiveScale_ = 1.0;
    std::optional<double> latestObjective_;
    double bound_ = -kernel::unbounded; // of those that are gone
    std::optional<Lore> lore_;

    std::optional<kernel::Extent> obstacle_;
    kernel::Counts retired_;
    double retiredWork_ = 0.0;
    double retiredSeconds_ = 0.0;
};

} // namespace fastbranch
