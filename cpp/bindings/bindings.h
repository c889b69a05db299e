// The parts of the extension module. Python is included only in this folder.
#pragma once

#include "model/root.h"
#include "scip/api.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <unistd.h>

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
void bindKernel(py::module_& module);

// What `Root` is made from again; it can be pickled.
py::dict arraysOf(const kernel::Root& root);

// The SCIP in the capsule from Model.to_ptr(False).
SCIP* scipIn(const py::capsule& capsule);

// A UserWarning. Throws if a filter makes it an error.
void warn(const std::string& text);

// SCIP's names and messages quote the user's files, which need not be UTF-8.
py::str lenientText(const std::string& text);

// Like py::gil_scoped_release, but safe in a daemon thread. When the interpreter has shut down,
// Python ends such a thread by unwinding its stack, which would abort the process from here.
class WithoutGil {
public:
    WithoutGil() : thread_(PyEval_SaveThread()) {}
    ~WithoutGil() {
        try {
            PyEval_RestoreThread(thread_);
        } catch (...) {
            while (true) {
                pause();
            }
        }
    }
    WithoutGil(const WithoutGil&) = delete;
    WithoutGil& operator=(const WithoutGil&) = delete;

private:
    PyThreadState* thread_;
};

} // namespace fastbranch
