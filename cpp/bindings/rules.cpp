#include "bindings/bindings.h"
#include "rules/parser.h"
#include "rules/settings.h"

namespace fastbranch {
namespace {

std::string textOf(const py::handle& value) {
    return py::bytes(py::str(value).attr("encode")("utf-8", "replace"));
}

void fill(Field& field, const py::handle& value) { // NOLINT(misc-no-recursion)
    if (py::isinstance<py::bool_>(value)) {
        field.content = value.cast<bool>();
    } else if (py::isinstance<py::int_>(value)) {
        int overflow = 0;
        field.content = PyLong_AsLongLongAndOverflow(value.ptr(), &overflow);
        if (overflow != 0) {
            field.content = py::float_(py::str(value)).cast<double>();
        }
    } else if (py::isinstance<py::float_>(value)) {
        field.content = value.cast<double>();
    } else if (py::isinstance<py::str>(value)) {
        field.content = textOf(value);
    } else if (py::isinstance<py::list>(value) || py::isinstance<py::tuple>(value)) {
        field.content = Field::List();
        for (const py::handle element : value) {
            fill(field.add(std::to_string(field.children.size())), element);
        }
    } else if (py::hasattr(value, "keys") || py::hasattr(value, "model_fields_set")) {
        field.content = Field::Object(); // a mapping, or one of pydantic's models
        for (const auto [key, member] : py::dict(py::reinterpret_borrow<py::object>(value))) {
            fill(field.add(textOf(key)), member);
        }
    } else if (py::hasattr(value, "tolist")) { // numpy's numbers
        fill(field, value.attr("tolist")());
    } else if (!value.is_none()) {
        field.refuse("cannot be a " + textOf(py::type::of(value).attr("__name__")));
    }
}

Field fieldOf(const py::handle& value) {
    Field field;
    fill(field, value);
    return field;
}

py::object toPython(const Field& field) { // NOLINT(misc-no-recursion)
    py::dict members;
    for (const Field& child : field.children) {
        members[py::str(child.key)] = toPython(child);
    }
    return std::visit(
        [&]<typename Kind>(const Kind& content) -> py::object {
            if constexpr (std::is_same_v<Kind, Field::Object>) {
                return members;
            } else if constexpr (std::is_same_v<Kind, Field::List>) {
                return py::list(members.attr("values")());
            } else {
                return py::cast(content);
            }
        },
        field.content);
}

// So that the caller gets an InputError, whatever bytes the message quotes.
template <typename Read> auto reading(const py::handle& value, Read read) {
    try {
        Field field = fieldOf(value);
        return read(field);
    } catch (const std::invalid_argument& error) {
        py::set_error(py::module_::import("fastbranch._base.errors").attr("InputError"),
                      lenientText(error.what()));
        throw py::error_already_set();
    }
}

py::object checkedRule(Field& content) {
    for (const std::string& text : parseRule(content).warnings) {
        warn(text);
    }
    return toPython(content);
}

py::object checkedSettings(Field& settings) {
    checkParameters(parametersIn(settings));
    return toPython(settings);
}

} // namespace

void bindRules(py::module_& module) {
    py::class_<Rule, std::shared_ptr<Rule>>(module, "Rule")
        .def(py::init([](const py::dict& content) { return reading(content, parseRule); }))
        .def_property_readonly("strong_branches", &Rule::strongBranches)
        .def_readonly("parameters", &Rule::parameters)
        .def("use_threads", &Rule::useThreads)
        .def("stress_kernel",
             [](Rule& rule, long long turn, bool waitsForTree, unsigned damage) {
                 rule.kernel.value().stress = {
                     .turn = turn, .waitsForTree = waitsForTree, .damage = damage};
             })
        .def("force_fall_back", [](Rule& rule, long long patience) {
            rule.guard = {.families = {}, .patience = patience, .forced = true};
        });
    module.def("checked_rule", [](const py::dict& given) { return reading(given, checkedRule); });
    module.def("checked_settings",
               [](const py::dict& given) { return reading(given, checkedSettings); });
    module.def("named_settings", [] { return toPython(namedSettings()); });
    module.def("matching", [](const py::str& key) { return matching(textOf(key)); });
}

} // namespace fastbranch
