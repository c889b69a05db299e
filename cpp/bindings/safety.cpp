#include "bindings/bindings.h"
#include "rules/effort.h"
#include "scip/error.h"
#include "scip/own_plugins.h"
#include "scip/problem.h"
#include "solve/plugin.h"

namespace fastbranch {
namespace {

// Runs once, before presolving. A filter may turn the warning into an error, which cannot pass
// SCIP. It points past our wrapper of `optimize`.
void warnFromSolve(SCIP* /*scip*/, const std::string& text) {
    const py::gil_scoped_acquire gil;
    if (PyErr_WarnFormat(PyExc_UserWarning, 2, "%s", text.c_str()) != 0) {
        py::error_already_set().discard_as_unraisable("fastbranch");
    }
}

// SCIP cannot say which printer ours displaced, so errors go where redirectOutput would send them.
bool printToPython(const char* message) {
    if (PyGILState_Check() == 0) {
        return false;
    }
    const py::error_scope pending;
    PySys_FormatStderr("%s", message);
    return true;
}

Facts factsOfProblem(const Problem& problem) {
    const ErrorCapture capture;
    const OwnedScip scip = createScip();
    problem.loadInto(scip.get());
    return factsOf(scip.get(), false);
}

std::vector<std::string> limitingClasses(const Facts& facts) {
    std::vector<std::string> names;
    for (const Hazard& hazard : facts.hazards) {
        if (!hazard.constraintClass.empty()) {
            names.push_back(hazard.constraintClass);
        }
    }
    return names;
}

// Of a rule that would change them all.
std::vector<std::string> heldOf(const Facts& facts, const std::vector<std::string>& names) {
    Rule rule;
    rule.branches = false;
    for (const std::string& name : names) {
        rule.parameters.emplace_back(name, "another value");
    }
    return planFor(facts, rule, Tenure::attached).held;
}

RuleSettings* settingsIn(SCIP* scip) {
    Session* session = sessionIn(scip);
    return session != nullptr ? &session->settings() : nullptr;
}

py::list ownPluginsIn(const py::capsule& capsule) {
    py::list described;
    for (const OwnPlugin& plugin : ownPlugins(scipIn(capsule))) {
        described.append(lenientText(plugin.described()));
    }
    return described;
}

py::tuple latestSolve(const py::capsule& capsule) {
    SCIP* scip = scipIn(capsule);
    const Session* session = sessionIn(scip);
    const Plan plan = session != nullptr ? session->plan() : Plan();
    const Tally tally = tallyOf(scip).value_or(Tally());
    return py::make_tuple(lenientText(SCIPgetProbName(scip)), plan.isInForce(), plan.held,
                          lenientText(session != nullptr ? session->reason() : ""), tally.seconds,
                          tally.counts.nodes);
}

// SCIP's presets reach these too, but they are no choice of the user's.
constexpr std::array ofOurHooks{"propagating/fastbranch/*", "heuristics/fastbranch/*",
                                "nodeselection/fastbranch/*"};

// Without those that an attached rule has set.
py::list changedParameters(const py::capsule& capsule) {
    SCIP* scip = scipIn(capsule);
    const RuleSettings* rules = settingsIn(scip);
    const Parameters covered = rules != nullptr ? rules->covered() : Parameters();
    py::list names;
    for (SCIP_PARAM* parameter : parametersOf(scip)) {
        const char* name = SCIPparamGetName(parameter);
        if (SCIPparamIsDefault(parameter) == 0 && !matchesAny(ofOurHooks, name) &&
            std::ranges::count(covered, name, &Parameters::value_type::first) == 0) {
            names.append(lenientText(name));
        }
    }
    return names;
}

} // namespace

void warn(const std::string& text) {
    if (PyErr_WarnFormat(PyExc_UserWarning, 1, "%s", text.c_str()) != 0) {
        throw py::error_already_set();
    }
}

void bindSafety(py::module_& module) {
    forwardErrorsTo(printToPython);
    py::enum_<ParameterClass>(module, "ParameterClass")
        .value("effort", ParameterClass::effort)
        .value("other", ParameterClass::other)
        .value("unknown", ParameterClass::unknown);
    module.def("classify", &classify);
    module.def("is_effort", &isEffort);
    module.def("attach", [](const py::capsule& scip, const Rule& rule) {
        attach(scipIn(scip), rule, warnFromSolve);
    });
    module.def("is_attached", [](const py::capsule& scip) { return isAttached(scipIn(scip)); });
    module.def(
        "lend",
        [](const py::capsule& scip, const Rule& rule) {
            return &lend(scipIn(scip), rule).settings();
        },
        py::return_value_policy::reference);
    module.def("end_loan", [](const py::capsule& scip) {
        Session* session = sessionIn(scipIn(scip));
        return lenientText(session != nullptr ? session->endLoan() : "");
    });
    module.def("latest_solve", &latestSolve);
    module.def("announce", [](const py::capsule& scip, bool onlyPresolves) {
        if (Session* session = sessionIn(scipIn(scip))) {
            session->announce(onlyPresolves);
        }
    });
    module.def("pause", [](const py::capsule& scip) {
        if (Session* session = sessionIn(scipIn(scip))) {
            session->pause();
        }
    });
    module.def("log_line", [](const py::capsule& scip, const std::string& text) {
        logLine(scipIn(scip), text);
    });
    py::class_<RuleSettings>(module, "RuleSettings")
        .def("keep", &RuleSettings::keep)
        .def("spare", &RuleSettings::spare)
        .def("covered", &RuleSettings::covered)
        .def("is_locked", &RuleSettings::isLocked)
        .def("take_back", [](RuleSettings& settings, const py::capsule& scip) {
            settings.takeBack(scipIn(scip));
        });
    module.def(
        "settings_in", [](const py::capsule& scip) { return settingsIn(scipIn(scip)); },
        py::return_value_policy::reference);
    module.def("own_plugins", &ownPluginsIn);
    module.def("changed_parameters", &changedParameters);
    py::class_<Plan>(module, "Plan")
        .def_readonly("weights", &Plan::weights)
        .def_readonly("priorities", &Plan::priorities)
        .def_readonly("kernel", &Plan::kernel);
    py::class_<Facts>(module, "Facts")
        .def(py::init(&factsOfProblem))
        .def_property_readonly("classes", &limitingClasses)
        .def("held_of", &heldOf)
        .def("plan", [](const Facts& facts, const Rule& rule) {
            return planFor(facts, rule, Tenure::attached);
        });
}

} // namespace fastbranch
