// The parts of the extension module. Python is included only in this folder.
#pragma once

#include "scip/api.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <string>

namespace fastbranch {

namespace py = pybind11;

void bindProblem(py::module_& module);
void bindRules(py::module_& module);
void bindOriginal(py::module_& module);
void bindGuard(py::module_& module);
void bindBranching(py::module_& module);
void bindSafety(py::module_& module);
void bindBatch(py::module_& module);

// The SCIP in the capsule from Model.to_ptr(False).
SCIP* scipIn(const py::capsule& capsule);

// A UserWarning. Throws if a filter makes it an error.
void warn(const std::string& text);

// SCIP's names and messages quote the user's files, which need not be UTF-8.
py::str lenientText(const std::string& text);

} // namespace fastbranch
