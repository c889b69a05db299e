#include "bindings/bindings.h"
#include "scip/error.h"

namespace fastbranch {

SCIP* scipIn(const py::capsule& capsule) {
    void* pointer = PyCapsule_GetPointer(capsule.ptr(), "scip");
    if (pointer == nullptr) {
        throw py::error_already_set();
    }
    return static_cast<SCIP*>(pointer);
}

py::str lenientText(const std::string& text) {
    return py::bytes(text).attr("decode")("utf-8", "backslashreplace");
}

} // namespace fastbranch

PYBIND11_MODULE(_core, module) {
    using namespace fastbranch;

    static PyObject* const scipError = py::exception<ScipError>(module, "ScipError").ptr();
    py::register_local_exception_translator([](std::exception_ptr thrown) {
        try {
            std::rethrow_exception(std::move(thrown));
        } catch (const ScipError& error) {
            py::set_error(scipError, lenientText(error.what()));
        }
    });

    module.def("bind_scip", &bindScip);
    module.def("scip_version", &scipVersion);
    bindProblem(module);
    bindRules(module);
    bindOriginal(module);
    bindGuard(module);
    bindBranching(module);
    bindSafety(module);
    bindBatch(module);
    bindKernel(module);
}
