// A rule in one SCIP, and all the state of its solves. The plugins only pass SCIP's calls on to it.
//
// As a solve starts, the plan says what applies. Only then is anything written, and nothing is
// added to the plan later.
#pragma once

#include "branching/brancher.h"
#include "branching/lazy_rows.h"
#include "plan/plan.h"
#include "schedule/tally.h"
#include "solve/sentry.h"

namespace fastbranch {

// Is told, in one sentence, what was held back and why. A copy of the model keeps it.
using Notify = std::function<void(SCIP*, const std::string&)>;

// Of a solve so far: SCIP's and the kernel's together.
struct Effort {
    long long nodes;
    long long iterations;
};

class Schedule;

class Session {
public:
    explicit Session(SCIP* scip);
    ~Session();

    // Between solves.
    void setRule(Rule rule, Tenure tenure, Notify notify);
    void inherit(const Session& source);
    // Returns what `Notify` would have been told, or "".
    std::string endLoan();

    // SCIP tells no plugin which call it serves, nor when that ends. A caller that sees both does:
    // it then writes the log's line itself, and a call that only presolves solves nothing.
    void announce(bool onlyPresolves);
    void pause();

    // SCIP's calls, in their order.
    void startSolve();
    void startRun();
    void startNode();
    SCIP_RESULT offer(Moment moment);
    SCIP_RESULT branch();
    void noteBestSolution();
    void endNode();
    void endRun();
    void endSolve();

    [[nodiscard]] SCIP* scip() const { return scip_; }
    [[nodiscard]] const Rule& rule() const { return rule_; }
    [[nodiscard]] Tenure tenure() const { return tenure_; }
    RuleSettings& settings() { return settings_; }
    Brancher& brancher() { return brancher_; }
    [[nodiscard]] bool watchesNodes() const {
        return plan_.kernel || plan_.lazyRows || sentry_.isWatching();
    }

    // Of the latest solve.
    [[nodiscard]] const Plan& plan() const { return plan_; }
    [[nodiscard]] GuardAction action() const {
        return fellBack_ ? GuardAction::fellBack : plan_.action;
    }
    [[nodiscard]] std::string reason() const;
    // None unless the plan has the kernel.
    [[nodiscard]] std::optional<Tally> tally() const;
    [[nodiscard]] Effort effort() const;

private:
    SCIP* scip_;
    Rule rule_;
    Tenure tenure_ = Tenure::none;
    Notify notify_;
    std::string told_;
    bool callerLogs_ = false;
    bool onlyPresolves_ = false;
    RuleSettings settings_;

    Plan plan_;
    bool fellBack_ = false;
    bool isNodeFresh_ = false;
    Sentry sentry_;
    Brancher brancher_;
    LazyRows lazyRows_;
    std::unique_ptr<Schedule> schedule_;
};

void logLine(SCIP* scip, const std::string& text);

} // namespace fastbranch
