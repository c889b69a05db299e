#include "schedule/provers.h"

namespace fastbranch {
namespace {

using Status = kernel::Search::Status;

// A pass shows its bound only at its end, after so many times the work before it.
constexpr double passLag = 3.0;
constexpr double hopeless = 8.0; // a lead at which the other is dropped

} // namespace

bool Provers::wants(const Snapshot& snapshot) const {
    if (!latestObjective_) {
        return true;
    }
    const double byCuts = snapshot.solution.objective - *latestObjective_;
    const double bySearch =
        std::max(bound() - *latestObjective_, 1e-6 * std::abs(*latestObjective_));
    return finished() == nullptr && byCuts > options_->strategy.renewal * bySearch && byCuts > 0.0;
}

void Provers::start(const Snapshot& snapshot, const kernel::FrozenFeatures& frozen,
                    const kernel::Resources& resources) {
    remember();
    if (all_.size() > 1) {
        retire(1 - leader());
    }
    latestObjective_ = snapshot.solution.objective;
    objectiveScale_ = SCIPgetTransObjscale(scip_);
    indices_.resize(snapshot.variables.size());
    std::ranges::transform(snapshot.variables, indices_.begin(), SCIPvarGetIndex);
    Prover prover{.search = std::make_unique<kernel::Search>(snapshot.lp, options_->strategy,
                                                             frozen, resources),
                  .course = {},
                  .setUp = 1e4 + (100.0 * snapshot.lp.matrix.entries())};
    prover.course.lag = passLag;
    for (int j = 0; lore_ && j < std::ssize(indices_); ++j) {
        if (const auto known = lore_->columns.find(indices_[j]); known != lore_->columns.end()) {
            prover.search->history().adopt(j, lore_->history, known->second,
                                           lore_->objectiveScale / objectiveScale_);
        }
    }
    prover.search->setBest(bestValues(scip_, snapshot.variables));
    all_.push_back(std::move(prover));
}

void Provers::remember() {
    if (all_.empty()) {
        return;
    }
    lore_ = {.history = all_[leader()].search->history(),
             .columns = {},
             .objectiveScale = objectiveScale_};
    for (int j = 0; j < std::ssize(indices_); ++j) {
        lore_->columns.emplace(indices_[j], j);
    }
}

void Provers::clear() {
    if (finished() == nullptr) {
        remember();
    }
    forget();
}

void Provers::forget() {
    while (!all_.empty()) {
        retire(0);
    }
    latestObjective_.reset();
    bound_ = -kernel::unbounded;
}

void Provers::retire(std::size_t position) {
    const Prover& prover = all_[position];
    prover.search->stopHelpers();
    bound_ = std::max(bound_, prover.search->bound());
    obstacle_ = prover.search->obstacle();
    retired_ += prover.search->counts();
    retiredWork_ += prover.work();
    retiredSeconds_ += prover.search->helperSeconds();
    all_.erase(all_.begin() + static_cast<std::ptrdiff_t>(position));
}

// Among equals, the one with the higher bound, and then the later.
std::size_t Provers::leader() const {
    if (all_.size() < 2) {
        return 0;
    }
    const double lead = all_[0].course.leadOver(all_[1].course);
    return lead > 1.0 || (lead == 1.0 && all_[0].search->bound() > all_[1].search->bound()) ? 0 : 1;
}

bool Provers::advance(kernel::Host& host, double work, double credit) {
    std::size_t next = 0;
    if (all_.size() > 1) {
        const double lead =
            std::pow(all_[0].course.leadOver(all_[1].course), options_->strategy.boldness);
        next = all_[0].work() < lead * all_[1].work() ? 0 : 1;
        all_[1 - next].search->stopHelpers();
    }
    const auto goesOn = [&](std::size_t k) {
        return all_[k].search->advance(host, std::llround(work),
                                       std::llround(std::min(credit, 1e18)));
    };
    // The leader saves up for a new tableau, but does not wait for the other's.
    const bool hasWorked =
        goesOn(next) || (all_.size() > 1 && next != leader() && goesOn(1 - next));
    review();
    return hasWorked;
}

void Provers::keepInTouch(kernel::Host& host) {
    for (const Prover& prover : all_) {
        prover.search->keepInTouch(host);
    }
    review();
}

void Provers::review() {
    for (Prover& prover : all_) {
        prover.course.note(prover.setUp + static_cast<double>(prover.search->counts().work),
                           prover.search->bound());
    }
    for (std::size_t k = all_.size(); k-- > 0;) {
        const Status own = all_[k].search->status();
        const Prover* other = all_.size() > 1 ? &all_[1 - k] : nullptr;
        const bool isBeaten = other != nullptr && own == Status::open &&
                              (other->search->status() == Status::finished ||
                               (other->search->status() == Status::open &&
                                other->course.leadOver(all_[k].course) > hopeless));
        if (own == Status::givenUp || isBeaten) {
            retire(k);
        }
    }
}

void Provers::keepGoing() {
    for (const Prover& prover : all_) {
        prover.search->keepGoing();
    }
}

void Provers::stopHelpers() {
    for (const Prover& prover : all_) {
        prover.search->stopHelpers();
    }
}

void Provers::setBest(std::span<const double> solution) {
    for (const Prover& prover : all_) {
        prover.search->setBest(solution);
    }
}

bool Provers::hasHelpers() const {
    return std::ranges::any_of(all_, [](const Prover& each) { return each.search->hasHelpers(); });
}

double Provers::bound() const {
    double best = bound_;
    for (const Prover& prover : all_) {
        best = std::max(best, prover.search->bound());
    }
    return best;
}

double Provers::leadOver(const Course& other) const {
    double best = all_.empty() ? 1.0 : 0.0;
    for (const Prover& prover : all_) {
        best = std::max(best, prover.course.leadOver(other));
    }
    return best;
}

const kernel::Search* Provers::finished() const {
    const auto found = std::ranges::find(all_, Status::finished,
                                         [](const Prover& each) { return each.search->status(); });
    return found != all_.end() ? found->search.get() : nullptr;
}

kernel::Counts Provers::counts() const {
    kernel::Counts sum = retired_;
    for (const Prover& prover : all_) {
        sum += prover.search->counts();
    }
    return sum;
}

double Provers::leadersWork() const {
    double sum = retiredWork_;
    for (const Prover& prover : all_) {
        sum += prover.work();
    }
    return sum;
}

double Provers::helperSeconds() const {
    double sum = retiredSeconds_;
    for (const Prover& prover : all_) {
        sum += prover.search->helperSeconds();
    }
    return sum;
}

} // namespace fastbranch
