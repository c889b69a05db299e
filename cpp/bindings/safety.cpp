#include "bindings/bindings.h"
#include "branching/plugin.h"
#include "safety/check.h"
#include "safety/effort.h"
#include "safety/hazards.h"
#include "scip/error.h"
#include "scip/own_plugins.h"
#include "scip/problem.h"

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

class Hazards {
public:
    explicit Hazards(const Problem& problem) {
        const ErrorCapture capture;
        const OwnedScip scip = createScip();
        problem.loadInto(scip.get());
        all_ = hazardsOf(scip.get());
        hasPriorities_ = std::ranges::any_of(
            view(SCIPgetOrigVars(scip.get()), SCIPgetNOrigVars(scip.get())), [](SCIP_VAR* each) {
                return SCIPvarGetType(each) != SCIP_VARTYPE_CONTINUOUS &&
                       SCIPvarGetBranchPriority(each) != 0;
            });
    }

    [[nodiscard]] bool hold(const std::string& name) const {
        return std::ranges::any_of(
            all_, [&](const Hazard& hazard) { return hazard.restriction.holds(name); });
    }

    [[nodiscard]] bool holdBranching() const {
        return std::ranges::any_of(
            all_, [](const Hazard& hazard) { return hazard.restriction.holdsBranching; });
    }

    [[nodiscard]] bool holdPriorities() const { return holdBranching() || hasPriorities_; }

    [[nodiscard]] bool holdKernel() const {
        return holdBranching() || std::ranges::any_of(all_, [](const Hazard& hazard) {
                   return hazard.restriction.holdsKernel;
               });
    }

    [[nodiscard]] py::list classes() const {
        py::list names;
        for (const Hazard& hazard : all_) {
            if (!hazard.constraintClass.empty()) {
                names.append(hazard.constraintClass);
            }
        }
        return names;
    }

private:
    std::vector<Hazard> all_;
    bool hasPriorities_ = false; // the user's, beside which a rule sets none
};

py::list ownPluginsIn(const py::capsule& capsule) {
    py::list described;
    for (const OwnPlugin& plugin : ownPlugins(scipIn(capsule))) {
        described.append(lenientText(plugin.described()));
    }
    return described;
}

py::tuple latestSolve(const py::capsule& capsule) {
    SCIP* scip = scipIn(capsule);
    const Decision decision = decisionIn(scip);
    const Handover* handover = attachedHandover(scip);
    return py::make_tuple(lenientText(SCIPgetProbName(scip)), decision.inForce, decision.held,
                          lenientText(decision.reason),
                          handover != nullptr ? handover->seconds() : 0.0);
}

// Without those that an attached rule has set.
py::list changedParameters(const py::capsule& capsule) {
    SCIP* scip = scipIn(capsule);
    const RuleSettings* rules = settingsIn(scip);
    const Parameters covered = rules != nullptr ? rules->covered() : Parameters();
    py::list names;
    for (SCIP_PARAM* parameter : parametersOf(scip)) {
        const char* name = SCIPparamGetName(parameter);
        if (SCIPparamIsDefault(parameter) == 0 &&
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
            lend(scipIn(scip), rule);
            return settingsIn(scipIn(scip));
        },
        py::return_value_policy::reference);
    module.def("end_loan",
               [](const py::capsule& scip) { return lenientText(endLoan(scipIn(scip))); });
    module.def("latest_solve", &latestSolve);
    module.def("leave_log_to_caller",
               [](const py::capsule& scip) { leaveLogToCaller(scipIn(scip)); });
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
    py::class_<Hazards>(module, "Hazards")
        .def(py::init<const Problem&>())
        .def("hold", &Hazards::hold)
        .def_property_readonly("hold_branching", &Hazards::holdBranching)
        .def_property_readonly("hold_priorities", &Hazards::holdPriorities)
        .def_property_readonly("hold_kernel", &Hazards::holdKernel)
        .def_property_readonly("classes", &Hazards::classes);
}

} // namespace fastbranch
