#include "guard/doubt.h"

#include "scip/error.h"
#include "scip/problem.h"

#include <cmath>
#include <limits>

namespace fastbranch {
namespace {

using Bounds = Doubt::Bounds;
using Root = Doubt::Root;

constexpr double iterationsInANode = 10.0;
constexpr double kernelsPace = 20.0;
constexpr double stalled = 0.15;  // less of the gap than this was closed as the work doubled
constexpr double leastLead = 0.1; // of the gap, by which the defaults' bound must be ahead
constexpr double doublings = 3.0; // of the work, in which the rule would not make up that lead
constexpr double narrower = 0.25; // or else: the defaults' gap over the rule's

constexpr double infinity = std::numeric_limits<double>::infinity();

Root nothingKnown() { return {.bounds = {.dual = -infinity, .primal = infinity}, .solution = {}}; }

Bounds boundsOf(SCIP* scip) {
    const auto minimised = [scip](double value) {
        const double bound =
            std::abs(value) < SCIPinfinity(scip) ? value : std::copysign(infinity, value);
        return SCIPgetObjsense(scip) == SCIP_OBJSENSE_MAXIMIZE ? -bound : bound;
    };
    return {.dual = minimised(SCIPgetDualbound(scip)),
            .primal = minimised(SCIPgetPrimalbound(scip))};
}

double gapOf(const Bounds& bounds) {
    return bounds.dual >= bounds.primal ? 0.0 : bounds.primal - bounds.dual;
}

// SCIP itself passes only Ctrl-C on to a copy, and not a call of SCIPinterruptSolve.
void stopWith(SCIP* source, SCIP* copy) {
    constexpr auto onTransformed = [](SCIP* scip, SCIP_EVENTHDLR* handler) {
        return SCIPcatchEvent(scip, SCIP_EVENTTYPE_PRESOLVEROUND | SCIP_EVENTTYPE_ROWADDEDSEPA,
                              handler, nullptr, nullptr);
    };
    constexpr auto onProgress = [](SCIP* scip, SCIP_EVENTHDLR* handler, SCIP_EVENT* /*event*/,
                                   SCIP_EVENTDATA* /*data*/) {
        auto* watched = reinterpret_cast<SCIP*>(SCIPeventhdlrGetData(handler));
        return SCIPisSolveInterrupted(watched) != 0 ? SCIPinterruptSolve(scip) : SCIP_OKAY;
    };
    check(SCIPincludeEventhdlr(copy, "fastbranch_copy", "stops with its source", nullptr, nullptr,
                               onTransformed, nullptr, nullptr, nullptr, nullptr, onProgress,
                               reinterpret_cast<SCIP_EVENTHDLRDATA*>(source)));
}

// None if it was interrupted: the next look tries again.
std::optional<Root> rootOfCopy(SCIP* scip, const Doubt::Unsettle& unsettle) {
    SCIP* created = nullptr;
    check(SCIPcreate(&created));
    const OwnedScip copy(created);
    SCIPsetMessagehdlrQuiet(copy.get(), 1);
    unsigned complete = 0;
    check(SCIPcopyOrig(scip, copy.get(), nullptr, nullptr, "defaults", 0, 0, 0, &complete));
    if (complete == 0) {
        return nothingKnown();
    }
    copyOriginal(scip, copy.get()); // the first copy was for the plugins and parameters
    unsettle(copy.get());
    check(SCIPcopyLimits(scip, copy.get()));
    setParameter(copy.get(), "limits/nodes", 1LL);
    setParameter(copy.get(), "misc/catchctrlc", 0LL);
    stopWith(scip, copy.get());
    check(SCIPsolve(copy.get()));
    if (SCIPgetStatus(copy.get()) == SCIP_STATUS_USERINTERRUPT) {
        return std::nullopt;
    }
    Root root{.bounds = boundsOf(copy.get()), .solution = {}};
    if (SCIP_SOL* best = SCIPgetBestSol(copy.get())) {
        for (SCIP_VAR* variable : view(SCIPgetOrigVars(copy.get()), SCIPgetNOrigVars(copy.get()))) {
            root.solution.push_back(SCIPgetSolVal(copy.get(), best, variable));
        }
    }
    return root;
}

// A failure of the copy is no reason to end the user's solve.
std::optional<Root> rootUnderDefaults(SCIP* scip, const Doubt::Unsettle& unsettle) {
    const ErrorCapture capture;
    try {
        return rootOfCopy(scip, unsettle);
    } catch (const ScipError&) {
        return nothingKnown();
    }
}

bool isAhead(const Bounds& theirs, const Bounds& ours, double gained) {
    if (gapOf(theirs) < narrower * gapOf(ours)) {
        return true;
    }
    const double lead = theirs.dual - ours.dual;
    const double noise = 1e-6 * std::max(std::abs(ours.dual), 1.0);
    const double gap = std::min(ours.primal, theirs.primal) - ours.dual;
    return lead > (doublings * gained) + noise && (std::isinf(gap) || lead > leastLead * gap);
}

} // namespace

double workOf(long long iterations, long long nodes, long long kernelNodes) {
    const auto all = static_cast<double>(nodes);
    const double inKernel = static_cast<double>(kernelNodes) / std::max(all, 1.0);
    return (static_cast<double>(iterations) + (iterationsInANode * all)) *
           (1.0 - inKernel + (inKernel / kernelsPace));
}

bool Doubt::isDue(SCIP* scip, double work) {
    if (work < nextLook_) {
        return false;
    }
    nextLook_ = std::max(2 * work, patience_);
    if (!lastDual_) {
        lastDual_ = boundsOf(scip).dual;
        return false;
    }
    return true;
}

bool Doubt::isFailing(SCIP* scip, const Unsettle& unsettle) {
    const Bounds ours = boundsOf(scip);
    const double before = lastDual_.value_or(ours.dual);
    const double gained = ours.dual > before ? ours.dual - before : 0.0;
    lastDual_ = ours.dual;
    if (gained >= stalled * (ours.primal - before)) {
        return false;
    }
    if (!defaults_) {
        defaults_ = rootUnderDefaults(scip, unsettle);
    }
    return defaults_ && isAhead(defaults_->bounds, ours, gained);
}

// Through the heuristic that exists for this, since a node is being focused. As a solution of the
// presolved problem, so that constraints which the user has added in this solve check it too.
void Doubt::offerSolution(SCIP* scip) const {
    const auto variables = view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip));
    SCIP_HEUR* messenger = SCIPfindHeur(scip, "trysol");
    if (messenger == nullptr || !defaults_ || defaults_->solution.size() != variables.size() ||
        defaults_->bounds.primal >= boundsOf(scip).primal) {
        return;
    }
    SCIP_SOL* solution = nullptr;
    check(SCIPcreateSol(scip, &solution, nullptr));
    for (std::size_t k = 0; k < variables.size(); ++k) {
        SCIP_VAR* presolved = SCIPvarGetTransVar(variables[k]);
        if (presolved != nullptr && SCIPvarGetProbindex(presolved) >= 0) {
            check(SCIPsetSolVal(scip, solution, presolved, defaults_->solution[k]));
        }
    }
    check(SCIPheurPassSolTrySol(scip, messenger, solution));
    check(SCIPfreeSol(scip, &solution));
}

} // namespace fastbranch
