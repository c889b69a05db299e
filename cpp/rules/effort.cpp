#include "rules/effort.h"

#include "scip/patterns.h"

#include <array>

namespace fastbranch {
namespace {

// clang-format off
constexpr auto other = std::to_array<const char*>({
    // Files and libraries
    "*filename", "visual/*", "concurrent/paramsetprefix", "nlp/solver", "nlpi/*/optfile",
    "nlpi/*/*lib", "nlpi/*/linear_solver", "nlpi/*/linear_system_scaling",
    "nlpi/*/nlp_scaling_method", "nlpi/*/mu_strategy", "nlpi/*/hessian_approximation",
    // Limits, and the clocks that they go by
    "limits/*", "timing/*", "lp/iterlim", "lp/rootiterlim", "pricing/abortfac", "misc/catchctrlc",
    "misc/estimexternmem", "misc/avoidmemout",
    // Tolerances and checks
    "numerics/*", "lp/check*", "lp/conditionlimit", "expr/*/minzerodistance",
    "presolving/implint/numericslimit", "constraints/*assumeconvex", "constraints/*tolfactor",
    "constraints/*feastol", "constraints/*eps", "constraints/linear/checkrelmaxabs",
    "constraints/fixedvar/enabled", "constraints/nonlinear/checkvarlocks",
    "propagating/obbt/dualfeastol", "propagating/obbt/conditionlimit",
    "propagating/obbt/boundstreps", "propagating/nlobbt/*tolfac",
    "presolving/qpkktref/addkktbinary", "presolving/qpkktref/updatequad*",
    // Other tasks, and other ways of solving
    "exact/*", "certificate/*", "reoptimization/*", "compression/*", "iis/*", "solvingphases/*",
    "benders/*", "relaxing/benders/*", "decomposition/*benders*", "pricing/delvars*",
    "constraints/*/active", "constraints/countsols/discardsols", "constraints/countsols/collect",
    "constraints/countsols/sollimit", "constraints/countsols/sparsetest",
    "constraints/exactsol/check*",
    // Read as the model is built or transformed, which is too early to hold them back
    "reading/*", "constraints/indicator/forcerestart", "constraints/indicator/generatebilinear",
    "constraints/indicator/nolinconscont", "constraints/indicator/scaleslackvar",
    "constraints/indicator/sepaalternativelp", "constraints/indicator/usesameslackvar",
    "constraints/indicator/upgradelinear", "constraints/and/upgraderesultant",
    "constraints/cumulative/maxtime", "constraints/linking/linearize",
    "constraints/pseudoboolean/decompose*", "constraints/pseudoboolean/nlc*",
    "constraints/superindicator/checkslacktype",
    // What the user can ask for afterwards, and what becomes of their solutions
    "write/*", "lp/alwaysgetduals", "misc/use*table*", "misc/resetstat", "misc/improvingsols",
    "misc/transorigsols", "misc/transsolsorig", "misc/finitesolutionstore", "misc/outputorigsol",
    "misc/referencevalue",
});

// Unless they are among the others.
constexpr auto effort = std::to_array<const char*>({
    // Plugins whose work SCIP checks, or can do without
    "heuristics/*", "separating/*", "cutselection/*", "presolving/*", "propagating/*", "conflict/*",
    "branching/*", "nodeselection/*", "nlhdlr/*", "estimation/*", "history/*",
    "randomization/*", "memory/*", "parallel/*", "concurrent/*", "display/*", "table/*",
    "nlp/disable", "nlpi/*/priority", "nlpi/ipopt/warm_start_push", "nlpi/ipopt/print_level",
    "pricing/maxvars*", "decomposition/maxgraphedge", "decomposition/disablemeasures",
    "expr/pow/expandmaxexponent", "expr/pow/distribfracexponent", "expr/prod/expandalways",
    "misc/usesymmetry", "misc/allowstrongdualreds", "misc/allowweakdualreds", "misc/scaleobj",
    "misc/calcintegral", "misc/printreason", "misc/showdivingstats",
    "lp/solvefreq", "lp/solvedepth", "lp/minsolvedepth", "lp/*algorithm", "lp/pricing",
    "lp/clearinitialprobinglp", "lp/resolve*", "lp/freesolvalbuffers", "lp/*agelimit",
    "lp/cleanup*", "lp/minmarkowitz", "lp/fastmip", "lp/scaling", "lp/presolving", "lp/lexdual*",
    "lp/disablecutoff", "lp/rowrepswitch", "lp/threads", "lp/solutionpolishing",
    "lp/refactorinterval",
    "constraints/agelimit", "constraints/obsoleteage", "constraints/disableenfops",
    "constraints/linear/*", "constraints/knapsack/*", "constraints/setppc/*",
    "constraints/logicor/*", "constraints/varbound/*", "constraints/and/*", "constraints/or/*",
    "constraints/xor/*", "constraints/indicator/*", "constraints/SOS1/*", "constraints/SOS2/*",
    "constraints/bounddisjunction/*", "constraints/nonlinear/*", "constraints/pseudoboolean/*",
    "constraints/cardinality/*", "constraints/cumulative/*", "constraints/disjunction/*",
    "constraints/conjunction/*", "constraints/superindicator/*", "constraints/linking/*",
    "constraints/orbisack/*", "constraints/orbitope_full/*", "constraints/orbitope_pp/*",
    "constraints/symresack/*", "constraints/components/*", "constraints/integral/*",
    "constraints/fixedvar/*", "constraints/countsols/*", "constraints/benders/*",
    "constraints/benderslp/*", "constraints/exactlinear/*", "constraints/exactsol/*",
});
// clang-format on

} // namespace

ParameterClass classify(const std::string& name) {
    if (matchesAny(other, name)) {
        return ParameterClass::other;
    }
    return matchesAny(effort, name) ? ParameterClass::effort : ParameterClass::unknown;
}

bool isEffort(const std::string& name, const ParameterValue& value) {
    return classify(name) == ParameterClass::effort &&
           (name != "lp/scaling" || value != ParameterValue(0LL));
}

} // namespace fastbranch
