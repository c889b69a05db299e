#include "bindings/bindings.h"
#include "guard/shape.h"
#include "scip/error.h"
#include "scip/problem.h"
#include "solve/plugin.h"

namespace fastbranch {
namespace {

using namespace py::literals;

// In one SCIP, since making it costs more than looking at a small model.
std::vector<Shape> shapesOf(const std::vector<std::shared_ptr<Problem>>& problems) {
    const ErrorCapture capture;
    const OwnedScip scip = createScip();
    std::vector<Shape> shapes;
    for (const auto& problem : problems) {
        check(SCIPfreeProb(scip.get()));
        problem->loadInto(scip.get());
        shapes.push_back(shapeOf(scip.get()));
    }
    return shapes;
}

} // namespace

void bindGuard(py::module_& module) {
    py::class_<Shape>(module, "Shape")
        .def_readonly("variables", &Shape::variables)
        .def_readonly("rows", &Shape::rows)
        .def_readonly("nonzeros", &Shape::nonzeros);
    py::class_<Family>(module, "Family")
        .def(py::init<Ranges, Ranges, double>(), "variables"_a, "rows"_a, "tolerance"_a)
        .def("admits", [](const Family& family, const Shape& shape) {
            return differenceOf(shape, family).share <= family.tolerance;
        });
    module.def("shapes_of", &shapesOf);
    module.def("work_of", &workOf);
    module.def("guard_action",
               [](const py::capsule& scip) { return nameOf(guardAction(scipIn(scip))); });
}

} // namespace fastbranch
