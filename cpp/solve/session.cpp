#include "solve/session.h"

#include "schedule/schedule.h"

namespace fastbranch {

Session::Session(SCIP* scip) : scip_(scip), sentry_(scip, settings_), brancher_(scip, {}) {}

Session::~Session() = default;

std::optional<Tally> Session::tally() const {
    return schedule_ ? std::optional(schedule_->tally()) : std::nullopt;
}

void Session::setRule(Rule rule, Tenure tenure, Notify notify) {
    rule_ = std::move(rule);
    brancher_ = Brancher(scip_, rule_);
    tenure_ = tenure;
    notify_ = std::move(notify);
    told_.clear();
}

// A copy from after a solve only knows which values are the rule's. One of a presolved model may be
// a concurrent solver's: that has the presolved rows, which no guard would know, and no thread to
// warn on.
void Session::inherit(const Session& source) {
    const SCIP_STAGE stage = SCIPgetStage(source.scip_);
    setRule(source.rule_, stage == SCIP_STAGE_SOLVED ? Tenure::none : source.tenure_,
            source.notify_);
    settings_ = source.settings_;
    if (stage == SCIP_STAGE_PRESOLVED) {
        tenure_ = source.action() == GuardAction::stoodAside ? Tenure::none : tenure_;
        rule_.guard.reset();
        notify_ = nullptr;
    }
}

std::string Session::endLoan() {
    if (tenure_ != Tenure::lent) {
        return "";
    }
    tenure_ = Tenure::none;
    return std::exchange(told_, "");
}

void Session::announce(bool onlyPresolves) {
    callerLogs_ = SCIPgetStage(scip_) == SCIP_STAGE_PROBLEM;
    onlyPresolves_ = onlyPresolves;
}

void Session::pause() {
    onlyPresolves_ = false;
    if (schedule_) {
        schedule_->pause();
    }
}

void Session::startSolve() {
    settings_.takeBack(scip_); // what came with a copy
    Facts facts = tenure_ != Tenure::none ? factsOf(scip_, rule_.guard.has_value()) : Facts();
    facts.taken.insert(settings_.spared().begin(), settings_.spared().end());
    plan_ = planFor(facts, rule_, tenure_);
    fellBack_ = false;
    // Not again in the next solve.
    if (std::exchange(told_, plan_.warning) != plan_.warning && !told_.empty() && notify_) {
        notify_(scip_, told_);
    }
    settings_.write(scip_, plan_.parameters);
    if (plan_.isInForce()) {
        shieldVariables(scip_);
    }
    if (plan_.priorities) {
        prioritise(scip_, rule_.priorities);
    }
    lazyRows_ = LazyRows();
    schedule_.reset();
    if (plan_.kernel && rule_.kernel) {
        schedule_ = std::make_unique<Schedule>(
            scip_, Schedule::Terms{.options = *rule_.kernel,
                                   .mayThrottle = std::bind_front(&Plan::mayThrottle, &plan_),
                                   .mayCutSubMips = plan_.cutsSubMips,
                                   .mayEndPresolving = plan_.endsInPresolving,
                                   .absentRows = [this] { return lazyRows_.absent(scip_); }});
    }
    sentry_.start(plan_.patience, rule_.guard && rule_.guard->forced);
    if (!std::exchange(callerLogs_, false) && tenure_ != Tenure::none) {
        logLine(scip_, std::string("rule ") +
                           (action() == GuardAction::applied ? "applied" : nameOf(action())));
    }
}

void Session::startRun() {
    if (plan_.isInForce()) {
        dropDecidedSets(scip_);
    }
    brancher_.scorer().startRun();
}

void Session::startNode() {
    isNodeFresh_ = true;
    if (plan_.lazyRows) {
        lazyRows_.withhold(scip_, fellBack_ ? 0 : rule_.lazyRows);
    }
    if (!sentry_.isWatching()) {
        return;
    }
    const auto [nodes, iterations] = effort();
    const double work = workOf(iterations, nodes, schedule_ ? schedule_->counts().nodes : 0);
    if (sentry_.fallsBack(work, plan_.steers())) {
        fellBack_ = true;
        if (plan_.priorities) {
            levelPriorities(scip_);
        }
    }
}

SCIP_RESULT Session::offer(Moment moment) {
    // SCIP propagates a node again after its LP, and never returns if it is put back then.
    const bool isLate = !std::exchange(isNodeFresh_, false) && moment == Moment::node;
    const bool waits = isLate || (moment == Moment::presolving && onlyPresolves_);
    const bool isStressed = rule_.kernel && rule_.kernel->stress.turn > 0;
    return schedule_ && (!fellBack_ || isStressed) && !waits ? schedule_->offer(moment)
                                                             : SCIP_DIDNOTRUN;
}

SCIP_RESULT Session::branch() {
    if (SCIPgetLPSolstat(scip_) != SCIP_LPSOLSTAT_OPTIMAL) {
        return SCIP_DIDNOTRUN;
    }
    SCIP_RESULT result = lazyRows_.separate(scip_);
    result = result == SCIP_DIDNOTRUN ? offer(Moment::branching) : result;
    return result == SCIP_DIDNOTRUN && plan_.weights && !fellBack_ ? brancher_.branch() : result;
}

void Session::noteBestSolution() {
    if (schedule_) {
        schedule_->noteBestSolution();
    }
}

void Session::endNode() {
    if (schedule_) {
        schedule_->endNode();
    }
}

void Session::endRun() {
    lazyRows_.endRun(scip_);
    if (schedule_) {
        schedule_->endRun();
    }
    sentry_.endRun();
}

void Session::endSolve() {
    pause();
    settings_.takeBack(scip_);
}

std::string Session::reason() const {
    const std::string obstacle = schedule_ ? schedule_->obstacle() : "";
    return plan_.reason + (plan_.reason.empty() || obstacle.empty() ? "" : "; ") + obstacle;
}

Effort Session::effort() const {
    Effort effort{.nodes = SCIPgetNTotalNodes(scip_), .iterations = SCIPgetNLPIterations(scip_)};
    if (schedule_) {
        const kernel::Counts counts = schedule_->counts();
        effort.nodes += counts.nodes - schedule_->chargedNodes();
        effort.iterations += counts.pivots;
    }
    return effort;
}

void logLine(SCIP* scip, const std::string& text) {
    SCIPverbMessage(scip, SCIP_VERBLEVEL_NORMAL, nullptr, "fastbranch: %s\n", text.c_str());
}

} // namespace fastbranch
