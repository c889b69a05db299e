#include "bindings/bindings.h"
#include "scip/error.h"
#include "scip/problem.h"
#include "solve/plugin.h"

namespace fastbranch {
namespace {

py::dict featureMeanings() {
    py::dict meanings;
    for (const Feature& feature : allFeatures()) {
        meanings[py::str(feature.name)] = feature.meaning;
    }
    return meanings;
}

// What the attached rule sees at the current node; for a callback that runs before it.
std::map<std::string_view, std::vector<double>> featureValues(const py::capsule& capsule) {
    SCIP* scip = scipIn(capsule);
    Session* session = sessionIn(scip);
    if (session == nullptr || SCIPgetStage(scip) != SCIP_STAGE_SOLVING) {
        throw ScipError(SCIP_ERROR, "no rule is branching on this model");
    }
    Scorer& scorer = session->brancher().scorer();
    scorer.startNode();
    scorer.finishScores();
    std::map<std::string_view, std::vector<double>> table;
    for (const Term& term : scorer.weights().terms) {
        const auto values = scorer.values(*term.feature);
        table[term.feature->name].assign(values.begin(), values.end());
    }
    return table;
}

py::list kindsIn(const Problem& problem) {
    const ErrorCapture capture;
    const OwnedScip scip = createScip();
    problem.loadInto(scip.get());
    check(SCIPtransformProb(scip.get()));
    py::list kinds;
    for (const auto& [name, kind] : kindsOfVariables(scip.get())) {
        kinds.append(py::make_tuple(lenientText(name), kind));
    }
    return kinds;
}

} // namespace

void bindBranching(py::module_& module) {
    module.def("feature_meanings", &featureMeanings);
    module.def("all_kinds", &allKinds);
    module.def("kinds_of_variables", &kindsIn);
    module.def("feature_values", &featureValues);
}

} // namespace fastbranch
