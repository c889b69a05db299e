#include "scip/problem.h"
#include "bindings/bindings.h"

#include <pybind11/numpy.h>

namespace fastbranch {
namespace {

using namespace py::literals;

template <typename T> using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <typename T> std::vector<T> toVector(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

template <typename T> Array<T> toArray(const std::vector<T>& vector) {
    return Array<T>(static_cast<py::ssize_t>(vector.size()), vector.data());
}

std::shared_ptr<Problem> fromArrays(bool maximize, double offset, const Array<double>& objective,
                                    const Array<double>& lower, const Array<double>& upper,
                                    const Array<int>& types, const Array<int>& starts,
                                    const Array<int>& columns, const Array<double>& values,
                                    const Array<double>& lhs, const Array<double>& rhs) {
    return std::make_shared<Problem>(LinearProgram{.maximize = maximize,
                                                   .offset = offset,
                                                   .objective = toVector(objective),
                                                   .lower = toVector(lower),
                                                   .upper = toVector(upper),
                                                   .types = toVector(types),
                                                   .names = {},
                                                   .creationOrder = {},
                                                   .starts = toVector(starts),
                                                   .columns = toVector(columns),
                                                   .values = toVector(values),
                                                   .lhs = toVector(lhs),
                                                   .rhs = toVector(rhs)});
}

std::optional<py::dict> toArrays(const Problem& problem) {
    const auto& program = problem.linear();
    if (!program) {
        return std::nullopt;
    }
    return py::dict("maximize"_a = program->maximize, "offset"_a = program->offset,
                    "objective"_a = toArray(program->objective),
                    "lower"_a = toArray(program->lower), "upper"_a = toArray(program->upper),
                    "types"_a = toArray(program->types), "starts"_a = toArray(program->starts),
                    "columns"_a = toArray(program->columns), "values"_a = toArray(program->values),
                    "lhs"_a = toArray(program->lhs), "rhs"_a = toArray(program->rhs),
                    "creation_order"_a = toArray(program->creationOrder));
}

// All of a linear program, so that a copy in another process builds the same tree.
py::tuple stateOf(const Problem& problem) {
    const auto& program = problem.linear();
    if (!program) {
        throw py::type_error("only a linear problem has a state");
    }
    const std::vector<py::bytes> names(program->names.begin(), program->names.end());
    const Hints& hints = problem.hints();
    return py::make_tuple(toArrays(problem), names, program->dynamicRows, hints.branching,
                          hints.starts, hints.partialStarts, hints.objectiveLimit);
}

Hints hintsOf(const py::tuple& parts) {
    return {.branching = parts[0].cast<std::vector<Hints::Branching>>(),
            .starts = parts[1].cast<std::vector<Hints::Values>>(),
            .partialStarts = parts[2].cast<std::vector<Hints::Values>>(),
            .objectiveLimit = parts[3].cast<std::optional<double>>()};
}

std::shared_ptr<Problem> fromState(const py::tuple& state) {
    const auto arrays = state[0].cast<py::dict>();
    const auto reals = [&](const char* key) { return toVector(arrays[key].cast<Array<double>>()); };
    const auto ints = [&](const char* key) { return toVector(arrays[key].cast<Array<int>>()); };
    return std::make_shared<Problem>(
        LinearProgram{.maximize = arrays["maximize"].cast<bool>(),
                      .offset = arrays["offset"].cast<double>(),
                      .objective = reals("objective"),
                      .lower = reals("lower"),
                      .upper = reals("upper"),
                      .types = ints("types"),
                      .names = state[1].cast<std::vector<std::string>>(),
                      .creationOrder = ints("creation_order"),
                      .starts = ints("starts"),
                      .columns = ints("columns"),
                      .values = reals("values"),
                      .lhs = reals("lhs"),
                      .rhs = reals("rhs"),
                      .dynamicRows = state[2].cast<bool>()},
        hintsOf(state[py::slice(3, 7, 1)]));
}

// Keeps the GIL: some of SCIP's readers use global state.
py::tuple read(const std::string& path, const std::string& format) {
    const auto [problem, log] = Problem::read(path, format);
    return py::make_tuple(problem, lenientText(log));
}

} // namespace

void bindProblem(py::module_& module) {
    py::class_<Problem, std::shared_ptr<Problem>>(module, "Problem")
        .def(py::init(&fromArrays), "maximize"_a, "offset"_a, "objective"_a, "lower"_a, "upper"_a,
             "types"_a, "starts"_a, "columns"_a, "values"_a, "lhs"_a, "rhs"_a)
        .def_static("read", &read)
        .def_static("copy_of",
                    [](const py::capsule& scip) { return Problem::copyOf(scipIn(scip)); })
        .def_static("survives_reading", &Problem::survivesReading)
        .def("variable_names",
             [](const Problem& problem) {
                 const auto names = problem.variableNames();
                 return std::vector<py::bytes>(names.begin(), names.end());
             })
        .def("rename", &Problem::rename)
        .def("set_hints",
             [](Problem& problem, const py::tuple& parts) { problem.setHints(hintsOf(parts)); })
        .def_property_readonly(
            "objective_limit",
            [](const Problem& problem) { return problem.hints().objectiveLimit; })
        .def("write", &Problem::write)
        .def_property_readonly("is_linear",
                               [](const Problem& problem) { return problem.linear().has_value(); })
        .def("arrays", &toArrays)
        .def("state", &stateOf)
        .def_static("from_state", &fromState);
}

} // namespace fastbranch
