#include "scip/hints.h"

#include "scip/error.h"
#include "scip/primal_layout.h"
#include "scip/solver.h"

#include <algorithm>
#include <string_view>
#include <unordered_map>

namespace fastbranch {
namespace {

using Key = Hints::Key;
using Hash = Key::first_type;

constexpr double unknown = 1e98; // SCIP_UNKNOWN: what a partial solution leaves open

std::span<SCIP_VAR*> variablesOf(SCIP* scip) {
    return view(SCIPgetOrigVars(scip), SCIPgetNOrigVars(scip));
}

std::vector<SCIP_VAR*> inOrderOfCreation(SCIP* scip) {
    std::vector<SCIP_VAR*> variables(variablesOf(scip).begin(), variablesOf(scip).end());
    std::ranges::sort(variables, {}, SCIPvarGetIndex);
    return variables;
}

template <typename Part> void mix(Hash& hash, const Part& part) {
    constexpr Hash prime = 0x100000001b3;
    hash = (hash * prime) + std::hash<Part>()(part) + 1;
}

// All that the model says of each variable, by position.
std::vector<Hash> columnsOf(SCIP* scip) {
    std::vector<Hash> columns;
    const double infinity = SCIPinfinity(scip);
    for (SCIP_VAR* variable : variablesOf(scip)) {
        mix(columns.emplace_back(), SCIPvarGetObj(variable));
        mix(columns.back(), std::max(SCIPvarGetLbOriginal(variable), -infinity));
        mix(columns.back(), std::min(SCIPvarGetUbOriginal(variable), infinity));
    }
    int row = 0;
    for (SCIP_CONS* constraint : view(SCIPgetOrigConss(scip), SCIPgetNOrigConss(scip))) {
        int count = 0;
        unsigned known = 0;
        check(SCIPgetConsNVars(scip, constraint, &count, &known));
        std::vector<SCIP_VAR*> members(known != 0 ? count : 0);
        if (!members.empty()) {
            check(SCIPgetConsVars(scip, constraint, members.data(), count, &known));
        }
        const bool isLinear = SCIPconsGetHdlr(constraint) == SCIPfindConshdlr(scip, "linear");
        for (std::size_t k = 0; known != 0 && k < members.size(); ++k) {
            if (const int position = SCIPvarGetProbindex(members[k]); position >= 0) {
                mix(columns[position], row);
                mix(columns[position], isLinear ? SCIPgetValsLinear(scip, constraint)[k] : 1.0);
            }
        }
        ++row;
    }
    return columns;
}

// By position. Where names repeat, columns tell variables apart, and where those do too, order.
std::vector<Hash> hashesOf(SCIP* scip) {
    std::vector<Hash> hashes;
    std::unordered_map<Hash, int> uses;
    for (SCIP_VAR* variable : variablesOf(scip)) {
        mix(hashes.emplace_back(), std::string_view(SCIPvarGetName(variable)));
        ++uses[hashes.back()];
    }
    if (uses.size() < hashes.size()) {
        const std::vector<Hash> columns = columnsOf(scip);
        std::unordered_map<Hash, int> twins;
        for (std::size_t j = 0; j < hashes.size(); ++j) {
            if (uses[hashes[j]] > 1) {
                mix(hashes[j], columns[j]);
                mix(hashes[j], twins[hashes[j]]++);
            }
        }
    }
    return hashes;
}

// By position.
std::vector<Key> keysOf(SCIP* scip) {
    std::vector<Key> keys;
    for (const Hash hash : hashesOf(scip)) {
        keys.emplace_back(hash, 0);
    }
    for (std::size_t rank = 0; SCIP_VAR* variable : inOrderOfCreation(scip)) {
        keys[SCIPvarGetProbindex(variable)].second = rank++;
    }
    return keys;
}

template <typename Member> Member memberAt(const void* object, std::size_t offset) {
    return *reinterpret_cast<const Member*>(static_cast<const char*>(object) + offset);
}

std::span<SCIP_SOL*> partialSolutionsOf(SCIP* scip) {
    SCIP_SOL** first = SCIPgetPartialSols(scip);
    if (first == nullptr) {
        return {};
    }
    const auto* primal = memberAt<const void*>(scip, layout::originalPrimal);
    if (primal == nullptr || memberAt<SCIP_SOL**>(primal, layout::partialSolutions) != first) {
        throw ScipError(SCIP_ERROR, "this version of SCIP does not give out its partial solutions");
    }
    return view(first, memberAt<int>(primal, layout::partialCount));
}

} // namespace

bool hasPartialStart(SCIP* scip) {
    const auto* primal = memberAt<const void*>(scip, layout::originalPrimal);
    return primal != nullptr && memberAt<int>(primal, layout::partialCount) > 0;
}

Hints Hints::from(SCIP* scip) {
    std::vector<Key> keys; // made only for a model that has hints
    const auto keyOf = [&](SCIP_VAR* variable) {
        if (keys.empty()) {
            keys = keysOf(scip);
        }
        return keys[SCIPvarGetProbindex(variable)];
    };
    const auto valuesOf = [&](SCIP_SOL* solution, double leftOut) {
        Values values;
        for (SCIP_VAR* variable : variablesOf(scip)) {
            if (const double value = SCIPgetSolVal(scip, solution, variable); value != leftOut) {
                values.emplace_back(keyOf(variable), value);
            }
        }
        return values;
    };
    Hints hints;
    for (SCIP_VAR* variable : variablesOf(scip)) {
        const int priority = SCIPvarGetBranchPriority(variable);
        const double factor = SCIPvarGetBranchFactor(variable);
        const SCIP_BRANCHDIR direction = SCIPvarGetBranchDirection(variable);
        if (priority != 0 || factor != 1.0 || direction != SCIP_BRANCHDIR_AUTO) {
            hints.branching.emplace_back(keyOf(variable), priority, factor, direction);
        }
    }
    for (SCIP_SOL* solution : view(SCIPgetSols(scip), SCIPgetNSols(scip))) {
        if (SCIPsolGetRunnum(solution) == 0) { // not what an earlier solve has found
            hints.starts.push_back(valuesOf(solution, 0.0));
        }
    }
    for (SCIP_SOL* solution : partialSolutionsOf(scip)) {
        hints.partialStarts.push_back(valuesOf(solution, unknown));
    }
    return hints;
}

void Hints::loadInto(SCIP* scip) const {
    if (objectiveLimit) {
        check(SCIPsetObjlimit(scip, *objectiveLimit));
    }
    if (branching.empty() && starts.empty() && partialStarts.empty()) {
        return;
    }
    std::unordered_map<Hash, SCIP_VAR*> named;
    for (std::size_t j = 0; const Hash hash : hashesOf(scip)) {
        named[hash] = variablesOf(scip)[j++];
    }
    const std::vector<SCIP_VAR*> ranked = inOrderOfCreation(scip);
    const auto variableOf = [&](const Key& key) {
        return named.contains(key.first) ? named[key.first] : ranked.at(key.second);
    };
    for (const auto& [key, priority, factor, direction] : branching) {
        SCIP_VAR* variable = variableOf(key);
        check(SCIPchgVarBranchPriority(scip, variable, priority));
        check(SCIPchgVarBranchFactor(scip, variable, factor));
        check(SCIPchgVarBranchDirection(scip, variable, static_cast<SCIP_BRANCHDIR>(direction)));
    }
    // SCIP stores only so many: it drops further starts, and refuses further partial ones.
    const auto most = static_cast<long long>(std::max(starts.size(), partialStarts.size()));
    if (most > SCIPparamGetInt(SCIPgetParam(scip, "limits/maxorigsol"))) {
        setParameter(scip, "limits/maxorigsol", most);
    }
    for (const auto& [all, create] :
         {std::pair(&starts, SCIPcreateOrigSol), {&partialStarts, SCIPcreatePartialSol}}) {
        for (const Values& values : *all) {
            SCIP_SOL* solution = nullptr;
            check(create(scip, &solution, nullptr));
            for (const auto& [key, value] : values) {
                check(SCIPsetSolVal(scip, solution, variableOf(key), value));
            }
            unsigned stored = 0;
            check(SCIPaddSolFree(scip, &solution, &stored));
        }
    }
}

} // namespace fastbranch
