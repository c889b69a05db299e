#include "schedule/scouting.h"

#include "schedule/indices.h"
#include "schedule/resources.h"

namespace fastbranch {
namespace {

constexpr double recent = 0.1;     // of the work so far
constexpr double leastGain = 0.03; // that either side is taken to make in the whole solve
constexpr double largestShift = 4.0;

} // namespace

void Scouting::advance(kernel::Host& host, const Snapshot& root) {
    if (!scouts_) {
        scouts_ =
            std::make_unique<kernel::Scouts>(root.lp, indicesOf(root.variables), options_->strategy,
                                             resourcesFor(scip_, *options_), lore_);
        scouts_->setRelaxation(root.values, root.reducedCosts);
        scouts_->setBest(bestValues(scip_, root.variables), host.cutoff());
    }
    scouts_->advance(host);
}

void Scouting::endRun() {
    if (scouts_) {
        scouts_->stopHelpers();
        formerWork_ = leadersWork();
        formerSeconds_ = helperSeconds();
        lore_ = std::move(*scouts_).lore();
        scouts_.reset();
    }
}

void Scouting::noteGap(double gap, double allWork, bool isTheirs) {
    const double work = allWork - std::exchange(allWork_, allWork);
    const double fading = std::exp(-work / (recent * std::max(allWork, 1.0)));
    for (Record* record : {&theirs_, &others_}) {
        record->gain *= fading;
        record->work *= fading;
    }
    Record& record = isTheirs ? theirs_ : others_;
    record.work += work;
    // A first solution counts as halving the gap.
    const double before = std::exchange(gap_, gap);
    if (0.0 < gap && gap < before && kernel::isFinite(gap)) {
        record.gain += std::log(kernel::isFinite(before) ? before / gap : 2.0);
    }
}

double Scouting::ratio() const {
    const auto pace = [this](const Record& record) {
        return (record.gain / std::max(record.work, 1e6)) + (leastGain / std::max(allWork_, 1.0));
    };
    const double shift = std::clamp(pace(theirs_) / pace(others_), 1 / largestShift, largestShift);
    return options_->strategy.scouting * (scouts_ ? shift * scouts_->luck() : 1.0);
}

kernel::Counts Scouting::counts() const { return scouts_ ? scouts_->counts() : lore_.counts; }

double Scouting::leadersWork() const {
    return formerWork_ + (scouts_ ? static_cast<double>(scouts_->leadersWork()) : 0.0);
}

double Scouting::helperSeconds() const {
    return formerSeconds_ + (scouts_ ? scouts_->helperSeconds() : 0.0);
}

} // namespace fastbranch
