#include "scip/linear_program.h"

#include "scip/error.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace fastbranch {
namespace {

// Our references to new variables; the problem takes its own.
class Variables {
public:
    Variables(SCIP* scip, std::size_t count) : all(count, nullptr), scip_(scip) {}
    ~Variables() {
        for (SCIP_VAR*& variable : all) {
            if (variable != nullptr) {
                SCIPreleaseVar(scip_, &variable);
            }
        }
    }
    Variables(const Variables&) = delete;
    Variables& operator=(const Variables&) = delete;

    std::vector<SCIP_VAR*> all;

private:
    SCIP* scip_;
};

std::string numbered(char prefix, std::size_t number) {
    return std::string(1, prefix).append(std::to_string(number));
}

double clampInfinite(SCIP* scip, double value) {
    return std::clamp(value, -SCIPinfinity(scip), SCIPinfinity(scip));
}

void addVariables(SCIP* scip, const LinearProgram& program, std::vector<SCIP_VAR*>& variables) {
    for (std::size_t rank = 0; rank < variables.size(); ++rank) {
        const std::size_t j = program.creationOrder.empty() ? rank : program.creationOrder[rank];
        const std::string name = program.names.empty() ? numbered('x', j) : program.names[j];
        check(SCIPcreateVarBasic(scip, &variables[j], name.c_str(),
                                 clampInfinite(scip, program.lower[j]),
                                 clampInfinite(scip, program.upper[j]), program.objective[j],
                                 static_cast<SCIP_VARTYPE>(program.types[j])));
    }
    for (SCIP_VAR* variable : variables) {
        check(SCIPaddVar(scip, variable));
    }
}

void addRows(SCIP* scip, const LinearProgram& program, const std::vector<SCIP_VAR*>& variables) {
    std::vector<SCIP_VAR*> members;
    std::vector<double> coefficients;
    for (std::size_t i = 0; i < program.lhs.size(); ++i) {
        members.clear();
        coefficients.clear();
        for (int k = program.starts[i]; k < program.starts[i + 1]; ++k) {
            members.push_back(variables[program.columns[k]]);
            coefficients.push_back(program.values[k]);
        }
        SCIP_CONS* row = nullptr;
        check(SCIPcreateConsBasicLinear(scip, &row, numbered('c', i).c_str(),
                                        static_cast<int>(members.size()), members.data(),
                                        coefficients.data(), clampInfinite(scip, program.lhs[i]),
                                        clampInfinite(scip, program.rhs[i])));
        SCIPsetConsDynamic(scip, row, program.dynamicRows ? 1 : 0);
        const SCIP_RETCODE added = SCIPaddCons(scip, row);
        check(SCIPreleaseCons(scip, &row));
        check(added);
    }
}

bool isPlain(SCIP_VAR* variable) {
    return SCIPvarIsInitial(variable) && !SCIPvarIsImpliedIntegral(variable);
}

bool isPlainRow(SCIP_CONS* row) {
    return SCIPconsIsInitial(row) && SCIPconsIsSeparated(row) && SCIPconsIsEnforced(row) &&
           SCIPconsIsChecked(row) && SCIPconsIsPropagated(row) && !SCIPconsIsModifiable(row) &&
           !SCIPconsIsRemovable(row);
}

void takeVariables(LinearProgram& program, std::span<SCIP_VAR*> variables) {
    for (SCIP_VAR* variable : variables) {
        program.objective.push_back(SCIPvarGetObj(variable));
        program.lower.push_back(SCIPvarGetLbOriginal(variable));
        program.upper.push_back(SCIPvarGetUbOriginal(variable));
        // Some readers leave a binary variable with other bounds, which SCIP would not create.
        const bool isOutside = SCIPvarGetType(variable) == SCIP_VARTYPE_BINARY &&
                               (program.lower.back() > 1.0 || program.upper.back() < 0.0);
        program.types.push_back(isOutside ? SCIP_VARTYPE_INTEGER : SCIPvarGetType(variable));
        program.names.emplace_back(SCIPvarGetName(variable));
    }
    program.creationOrder.resize(variables.size());
    std::iota(program.creationOrder.begin(), program.creationOrder.end(), 0);
    std::ranges::sort(program.creationOrder, {},
                      [&](int j) { return SCIPvarGetIndex(variables[j]); });
}

bool takeRows(LinearProgram& program, SCIP* scip) {
    const auto rows = view(SCIPgetOrigConss(scip), SCIPgetNOrigConss(scip));
    SCIP_CONSHDLR* linear = SCIPfindConshdlr(scip, "linear");
    program.dynamicRows = rows.empty() || SCIPconsIsDynamic(rows.front());
    program.starts.push_back(0);
    for (SCIP_CONS* row : rows) {
        if (SCIPconsGetHdlr(row) != linear || !isPlainRow(row) ||
            (SCIPconsIsDynamic(row) != 0) != program.dynamicRows) {
            return false;
        }
        const int count = SCIPgetNVarsLinear(scip, row);
        for (SCIP_VAR* variable : view(SCIPgetVarsLinear(scip, row), count)) {
            if (SCIPvarGetProbindex(variable) < 0) { // a negated variable
                return false;
            }
            program.columns.push_back(SCIPvarGetProbindex(variable));
        }
        const auto values = view(SCIPgetValsLinear(scip, row), count);
        program.values.insert(program.values.end(), values.begin(), values.end());
        program.starts.push_back(static_cast<int>(program.columns.size()));
        program.lhs.push_back(SCIPgetLhsLinear(scip, row));
        program.rhs.push_back(SCIPgetRhsLinear(scip, row));
    }
    return true;
}

} // namespace

void LinearProgram::validate() const {
    const std::size_t count = objective.size();
    const auto isColumn = [&](int j) { return j >= 0 && std::cmp_less(j, count); };
    const auto isType = [](int type) {
        return type == SCIP_VARTYPE_BINARY || type == SCIP_VARTYPE_INTEGER ||
               type == SCIP_VARTYPE_CONTINUOUS;
    };
    const bool fits = lower.size() == count && upper.size() == count && types.size() == count &&
                      std::ranges::all_of(types, isType) && rhs.size() == lhs.size() &&
                      starts.size() == lhs.size() + 1 && starts.front() == 0 &&
                      std::ranges::is_sorted(starts) && values.size() == columns.size() &&
                      std::cmp_equal(starts.back(), columns.size()) &&
                      std::ranges::all_of(columns, isColumn);
    if (!fits) {
        throw std::invalid_argument("the arrays of the linear program do not fit together");
    }
}

void LinearProgram::loadInto(SCIP* scip) const {
    check(SCIPcreateProbBasic(scip, "instance"));
    check(SCIPsetObjsense(scip, maximize ? SCIP_OBJSENSE_MAXIMIZE : SCIP_OBJSENSE_MINIMIZE));
    check(SCIPaddOrigObjoffset(scip, offset));
    Variables variables(scip, objective.size());
    addVariables(scip, *this, variables.all);
    addRows(scip, *this, variables.all);
}

std::optional<LinearProgram> LinearProgram::from(SCIP* scip) {
    const auto variables = view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip));
    LinearProgram program;
    if (std::abs(SCIPgetObjlimit(scip)) < SCIPinfinity(scip) ||
        !std::ranges::all_of(variables, isPlain) || !takeRows(program, scip)) {
        return std::nullopt;
    }
    takeVariables(program, variables);
    program.maximize = SCIPgetObjsense(scip) == SCIP_OBJSENSE_MAXIMIZE;
    program.offset = SCIPgetOrigObjoffset(scip);
    return program;
}

} // namespace fastbranch
