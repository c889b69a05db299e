#include "bindings/bindings.h"
#include "kernel/hooks.h"
#include "kernel/runs.h"
#include "solve/plugin.h"

#include <pybind11/numpy.h>

namespace fastbranch {
namespace {

using namespace kernel;
using Table = py::array_t<double, py::array::c_style | py::array::forcecast>;

constexpr py::ssize_t columnFields = 6;
constexpr py::ssize_t rowFields = 6;
constexpr py::ssize_t entryFields = 3;
constexpr std::chrono::milliseconds betweenSignals{50};

Table tableOf(const std::vector<double>& cells, py::ssize_t fields) {
    return Table({std::ssize(cells) / fields, fields}, cells.data());
}

void require(bool holds) {
    if (!holds) {
        throw std::invalid_argument("the arrays of this root do not fit together");
    }
}

std::vector<std::span<const double>> linesOf(const Table& table, py::ssize_t fields) {
    require(table.ndim() == 2 && table.shape(1) == fields);
    std::vector<std::span<const double>> lines;
    lines.reserve(table.shape(0));
    for (py::ssize_t i = 0; i < table.shape(0); ++i) {
        lines.emplace_back(table.data(i), fields);
    }
    return lines;
}

Root rootFrom(const py::dict& arrays) {
    const auto bound = [](double value) { return std::clamp(value, -unbounded, unbounded); };
    const auto place = [](double value) { return static_cast<Place>(static_cast<int>(value)); };
    Root root{.lp = {},
              .frozen = arrays["frozen"].cast<FrozenFeatures>(),
              .best = arrays["best"].cast<std::vector<double>>(),
              .cutoff = bound(arrays["cutoff"].cast<double>())};
    Lp& lp = root.lp;
    lp.wholeObjective = arrays["whole_objective"].cast<bool>();
    lp.offset = arrays["offset"].cast<double>();
    lp.epsilon = arrays["epsilon"].cast<double>();
    const auto columns = arrays["columns"].cast<Table>();
    for (const auto line : linesOf(columns, columnFields)) {
        require(line[1] <= line[2]);
        lp.columns.push_back({.cost = line[0],
                              .lower = bound(line[1]),
                              .upper = bound(line[2]),
                              .integer = line[3] != 0.0,
                              .place = place(line[4]),
                              .priority = static_cast<int>(line[5])});
    }
    const auto rows = arrays["rows"].cast<Table>();
    const auto table = arrays["entries"].cast<Table>();
    const auto entries = linesOf(table, entryFields);
    auto next = entries.begin();
    for (const auto line : linesOf(rows, rowFields)) {
        for (; next != entries.end() && (*next)[0] == lp.matrix.lists(); ++next) {
            require((*next)[1] >= 0 && (*next)[1] < static_cast<double>(lp.columns.size()));
            lp.matrix.add({.index = static_cast<int>((*next)[1]), .value = (*next)[2]});
        }
        lp.matrix.endList();
        lp.rows.push_back({.lower = bound(line[0]),
                           .upper = bound(line[1]),
                           .place = place(line[2]),
                           .tolerance = line[4],
                           .dual = line[5],
                           .cut = line[3] != 0.0});
    }
    lp.hasDuals = std::ranges::any_of(lp.rows, [](const Row& row) { return row.dual != 0.0; });
    require(next == entries.end() && (root.best.empty() || root.best.size() == lp.columns.size()));
    for (const auto& [name, values] : root.frozen) {
        require(values.size() == lp.columns.size());
    }
    return root;
}

py::dict toDict(const Counts& counts) {
    using namespace py::literals;
    return py::dict("nodes"_a = counts.nodes, "pivots"_a = counts.pivots, "work"_a = counts.work,
                    "troubles"_a = counts.troubles, "products"_a = counts.products);
}

py::dict toDict(const Outcome& outcome) {
    py::dict all = toDict(outcome.counts);
    all["solved"] = outcome.solved;
    all["bound"] = outcome.bound;
    all["solution"] = outcome.solution;
    return all;
}

Run runOf(const Root& root, const Rule& rule, long long work, double cutoff, bool onePass) {
    if (!rule.kernel) {
        throw std::invalid_argument("the rule has no kernel");
    }
    return {.root = &root,
            .cutoff = cutoff,
            .strategy = &rule.kernel->strategy,
            .resources = {.threads = rule.kernel->threads,
                          .onePass = onePass,
                          .steps = damaging(rule.kernel->stress.damage)},
            .work = work};
}

py::dict solveRoot(const Root& root, const Rule& rule, long long work, double cutoff,
                   bool onePass) {
    const Run run = runOf(root, rule, work, cutoff, onePass);
    return toDict([&] {
        const WithoutGil released;
        return solveAlone(run, {});
    }());
}

// Each node's work, depth first and pass after pass. It is negated where the node was split.
std::vector<long long> treeOf(const Root& root, const Rule& rule, long long work) {
    std::vector<long long> tree;
    Run run = runOf(root, rule, work, unbounded, false);
    run.resources = {.steps = recording(tree)};
    const WithoutGil released;
    solveAlone(run, {});
    return tree;
}

// Each of the orders holds the arguments of `solveRoot`.
py::list runRoots(const py::list& orders, std::size_t threads, const py::function& goOn) {
    std::vector<Run> all;
    for (const py::handle order : orders) {
        all.push_back(std::apply(
            runOf, order.cast<std::tuple<const Root&, const Rule&, long long, double, bool>>()));
    }
    Runs runs(std::move(all), threads);
    const auto haveEnded = [&] {
        const WithoutGil released;
        return runs.wait(betweenSignals);
    };
    py::list outcomes;
    while (!haveEnded()) {
        if (PyErr_CheckSignals() != 0) {
            throw py::error_already_set();
        }
        if (!goOn().cast<bool>()) {
            return outcomes;
        }
    }
    for (const Outcome& outcome : runs.outcomes()) {
        outcomes.append(toDict(outcome));
    }
    return outcomes;
}

// Of the model's latest solve.
py::dict countsIn(const py::capsule& scip) {
    const Tally tally = tallyOf(scipIn(scip)).value_or(Tally());
    py::dict all = toDict(tally.counts);
    all["seconds"] = tally.seconds;
    all["scips_work"] = Meter::workOf(tally.scipsTerms);
    return all;
}

py::dict knobs() {
    py::dict all;
    for (const Knob& knob : allKnobs()) {
        all[py::str(knob.name)] =
            py::make_tuple(Strategy().*knob.value, knob.least, knob.most, knob.meaning);
    }
    return all;
}

// Those that have a value in every search of the kernel.
py::dict features() {
    py::dict all;
    for (const kernel::Feature& feature : ownFeatures()) {
        all[py::str(feature.name)] = feature.meaning;
    }
    for (const fastbranch::Feature& feature : allFeatures()) {
        if (feature.needs == needs::nothing) {
            all[py::str(feature.name)] = "";
        }
    }
    return all;
}

} // namespace

py::dict arraysOf(const Root& root) {
    const auto number = [](auto value) { return static_cast<double>(value); };
    std::vector<double> columns;
    std::vector<double> rows;
    std::vector<double> entries;
    for (const Column& one : root.lp.columns) {
        columns.insert(columns.end(), {one.cost, one.lower, one.upper, number(one.integer),
                                       number(one.place), number(one.priority)});
    }
    for (int i = 0; i < root.lp.matrix.lists(); ++i) {
        const Row& one = root.lp.rows[i];
        rows.insert(rows.end(), {one.lower, one.upper, number(one.place), number(one.cut),
                                 one.tolerance, one.dual});
        for (const auto& [j, value] : root.lp.matrix[i]) {
            entries.insert(entries.end(), {number(i), number(j), value});
        }
    }
    using namespace py::literals;
    return py::dict(
        "columns"_a = tableOf(columns, columnFields), "rows"_a = tableOf(rows, rowFields),
        "entries"_a = tableOf(entries, entryFields), "whole_objective"_a = root.lp.wholeObjective,
        "offset"_a = root.lp.offset, "epsilon"_a = root.lp.epsilon, "frozen"_a = root.frozen,
        "best"_a = root.best, "cutoff"_a = root.cutoff);
}

void bindKernel(py::module_& module) {
    py::class_<Root>(module, "Root")
        .def(py::init(&rootFrom))
        .def("tree", &treeOf, py::arg("rule"), py::arg("work"))
        .def("solve", &solveRoot, py::arg("rule"), py::arg("work"), py::arg("cutoff") = unbounded,
             py::arg("one_pass") = false);
    module.def("run_roots", &runRoots);
    module.def("kernel_knobs", &knobs);
    module.def("kernel_features", &features);
    module.def("kernel_weights", &defaultWeights);
    module.def("kernel_counts", &countsIn);
    module.def("work_terms", [](const py::capsule& scip) {
        return tallyOf(scipIn(scip)).value_or(Tally()).scipsTerms;
    });
    module.def("uses_avx2", [] { return usesAvx2; });
    module.def("allow_avx2", [](bool allowed) { usesAvx2 = allowed && hasAvx2(); });
}

} // namespace fastbranch
