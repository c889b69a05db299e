#include "schedule/lns_runner.h"

#include "schedule/indices.h"
#include "schedule/resources.h"

namespace fastbranch {

void LnsRunner::advance(kernel::Host& host, const Snapshot& root, double work) {
    update(host, root);
    search_->advance(host, std::llround(work));
}

void LnsRunner::callHelpers(kernel::Host& host, const Snapshot& root) {
    update(host, root);
    search_->callHelpers();
}

void LnsRunner::update(kernel::Host& host, const Snapshot& root) {
    const bool isFirst = !search_;
    if (isFirst) {
        search_ =
            std::make_unique<kernel::Lns>(root.lp, indicesOf(root.variables), options_->strategy,
                                          resourcesFor(scip_, *options_), lore_);
    }
    if (std::exchange(isRootNew_, false) || isFirst) {
        search_->setRelaxation(root.lp, root.solution);
    }
    if (isFirst) {
        search_->setBest(bestValues(scip_, root.variables), host.cutoff());
    }
}

void LnsRunner::endRun() {
    if (search_) {
        search_->stopHelpers();
        formerWork_ = leadersWork();
        formerSeconds_ = helperSeconds();
        lore_ = std::move(*search_).lore();
        search_.reset();
    }
}

kernel::Counts LnsRunner::counts() const { return search_ ? search_->counts() : lore_.counts; }

double LnsRunner::leadersWork() const {
    return formerWork_ + (search_ ? static_cast<double>(search_->leadersWork()) : 0.0);
}

double LnsRunner::helperSeconds() const {
    return formerSeconds_ + (search_ ? search_->helperSeconds() : 0.0);
}

} // namespace fastbranch
