#include "guard/shape.h"

#include "scip/error.h"
#include "scip/solver.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

namespace fastbranch {
namespace {

// Size moves shares, but it seldom makes a kind appear or vanish. So a share differs only beyond
// this factor.
constexpr double drift = 5.0;
// Coefficients may happen to change a row's kind, but not its form. And rows of few nonzeros can
// make another problem, as equations make an assignment of a knapsack.
constexpr double weightOfNewForm = 3.0;
constexpr int termsIfNotLinear = 2;

// Binaries count as integers: some layers write their bounds as rows.
bool isContinuous(SCIP_VAR* variable) {
    return SCIPvarGetType(variable) == SCIP_VARTYPE_CONTINUOUS;
}

struct LinearRow {
    std::vector<SCIP_VAR*> variables;
    std::vector<double> values;
    double lhs = 0.0;
    double rhs = 0.0;

    void read(SCIP* scip, SCIP_CONS* constraint) {
        int count = 0;
        unsigned success = 0;
        check(SCIPgetConsNVars(scip, constraint, &count, &success));
        variables.resize(count);
        values.resize(count);
        if (count > 0) {
            check(SCIPgetConsVars(scip, constraint, variables.data(), count, &success));
            check(SCIPgetConsVals(scip, constraint, values.data(), count, &success));
        }
        lhs = SCIPconsGetLhs(scip, constraint, &success);
        rhs = SCIPconsGetRhs(scip, constraint, &success);
    }
};

struct Terms {
    int count = 0;
    int continuous = 0;
    int positive = 0;
    bool areUnit = true; // up to a common factor

    explicit Terms(const LinearRow& row) {
        double first = 0.0;
        for (std::size_t k = 0; k < row.values.size(); ++k) {
            const double value = row.values[k];
            if (value == 0.0) {
                continue;
            }
            first = count++ == 0 ? std::abs(value) : first;
            continuous += isContinuous(row.variables[k]) ? 1 : 0;
            positive += (value > 0.0) != (SCIPvarIsNegated(row.variables[k]) != 0) ? 1 : 0;
            areUnit = areUnit && std::abs(std::abs(value) - first) <= 1e-9 * first;
        }
    }

    [[nodiscard]] std::string kind(const char* form) const {
        const char* over = continuous == count ? "continuous" : "mixed";
        return std::string(continuous == 0 ? "integer" : over)
            .append(areUnit ? " unit " : " weighted ")
            .append(form);
    }

    // Of one side, so that neither negating a row nor splitting a range changes anything.
    [[nodiscard]] std::string inequality(bool isUpper) const {
        if (0 < positive && positive < count) {
            return kind(count == 2 ? "pairing" : "linking");
        }
        return kind((positive > 0) == isUpper ? "packing" : "covering");
    }
};

// Some layers move the objective into a row, and optimise a free variable that stands for it.
SCIP_VAR* objectiveVariable(SCIP* scip) {
    const auto variables = view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip));
    const auto costs = [](SCIP_VAR* variable) { return SCIPvarGetObj(variable) != 0.0; };
    if (std::ranges::count_if(variables, costs) != 1) {
        return nullptr;
    }
    SCIP_VAR* only = *std::ranges::find_if(variables, costs);
    return isContinuous(only) ? only : nullptr;
}

void countRow(SCIP* scip, const LinearRow& row, Shares& counts) {
    const Terms terms(row);
    if (terms.count < 2) { // a bound
        return;
    }
    if (row.lhs == row.rhs) {
        counts[terms.kind("equation")] += terms.count;
        return;
    }
    if (row.lhs > -SCIPinfinity(scip)) {
        counts[terms.inequality(false)] += terms.count;
    }
    if (row.rhs < SCIPinfinity(scip)) {
        counts[terms.inequality(true)] += terms.count;
    }
}

void normalise(Shares& counts) {
    double total = 0.0;
    for (const auto& [kind, count] : counts) {
        total += count;
    }
    for (auto& [kind, count] : counts) {
        count /= total;
    }
}

// Sums gaps, and names the kind with the widest.
struct Gaps {
    double sum = 0.0;
    double widest = 0.0;
    std::string kind;

    void add(const std::string& name, double gap) {
        sum += std::max(gap, 0.0);
        if (gap > widest) {
            widest = gap;
            kind = name;
        }
    }
};

// The last word of a kind. A small instance may have two terms where a large one has more.
std::string_view formOf(std::string_view kind) {
    const std::string_view form = kind.substr(kind.rfind(' ') + 1);
    return form == "pairing" ? "linking" : form;
}

Difference differenceOf(const Shares& shares, const Ranges& ranges, const char* noun,
                        double weightIfNew) {
    Gaps surplus;
    for (const auto& [kind, share] : shares) {
        const auto range = ranges.find(kind);
        const bool isNew = std::ranges::count(ranges, formOf(kind), [](const auto& known) {
                               return formOf(known.first);
                           }) == 0;
        surplus.add(kind, (isNew ? weightIfNew * share : share) -
                              (range != ranges.end() ? drift * range->second.second : 0.0));
    }
    Gaps lack;
    for (const auto& [kind, range] : ranges) {
        const auto share = shares.find(kind);
        lack.add(kind, range.first - (share != shares.end() ? drift * share->second : 0.0));
    }
    if (surplus.sum >= lack.sum) {
        return {.share = surplus.sum, .reason = "far more " + surplus.kind + noun};
    }
    return {.share = lack.sum, .reason = "far fewer " + lack.kind + noun};
}

} // namespace

Shape shapeOf(SCIP* scip) {
    Shape shape;
    SCIP_VAR* objective = objectiveVariable(scip);
    std::vector<LinearRow> objectiveRows;
    LinearRow row;
    for (SCIP_CONS* constraint : view(SCIPgetOrigConss(scip), SCIPgetNOrigConss(scip))) {
        const char* handler = SCIPconshdlrGetName(SCIPconsGetHdlr(constraint));
        if (!isLinear(constraint)) {
            shape.rows[handler] += termsIfNotLinear;
            shape.nonzeros += termsIfNotLinear;
            continue;
        }
        row.read(scip, constraint);
        shape.nonzeros += std::ssize(row.values);
        if (objective != nullptr && std::ranges::count(row.variables, objective) > 0) {
            objectiveRows.push_back(row);
        } else {
            countRow(scip, row, shape.rows);
        }
    }
    if (objectiveRows.size() != 1) { // a true variable, such as a makespan
        objective = nullptr;
        for (const LinearRow& each : objectiveRows) {
            countRow(scip, each, shape.rows);
        }
    }
    for (SCIP_VAR* variable : view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip))) {
        if (variable != objective) {
            ++shape.variables[isContinuous(variable) ? "continuous" : "integer"];
        }
    }
    normalise(shape.variables);
    normalise(shape.rows);
    return shape;
}

Difference differenceOf(const Shape& shape, const Family& family) {
    return std::ranges::max(differenceOf(shape.variables, family.variables, " variables", 1.0),
                            differenceOf(shape.rows, family.rows, " rows", weightOfNewForm), {},
                            &Difference::share);
}

} // namespace fastbranch
