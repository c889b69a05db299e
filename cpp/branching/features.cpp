#include "branching/features.h"

#include <array>
#include <cmath>

namespace fastbranch {
namespace {

using Context = FeatureContext;

double up(Gains gains) { return gains.up; }
double down(Gains gains) { return gains.down; }
double smaller(Gains gains) { return std::min(gains.down, gains.up); }
double larger(Gains gains) { return std::max(gains.down, gains.up); }
double product(Gains gains) { // eq. 3
    constexpr double epsilon = 1e-6;
    return std::max(gains.down, epsilon) * std::max(gains.up, epsilon);
}

template <auto Measure> double reliable(Context& /*context*/, const Candidate& candidate) {
    return Measure(candidate.reliable);
}

template <auto Measure> double pure(Context& /*context*/, const Candidate& candidate) {
    return Measure(candidate.pure);
}

template <auto& Score> double history(Context& context, const Candidate& candidate) {
    return Score(context.scip, candidate.variable);
}

template <auto& Count> double locks(Context& /*context*/, const Candidate& candidate) {
    return Count(candidate.variable, SCIP_LOCKTYPE_MODEL);
}

// The sum of Term over the candidate's entries in this node's LP.
template <auto Term> double overColumn(Context& context, const Candidate& candidate) {
    SCIP_COL* column = SCIPvarGetCol(candidate.variable);
    const auto rows = view(SCIPcolGetRows(column), SCIPcolGetNLPNonz(column));
    const double* values = SCIPcolGetVals(column);
    double sum = 0.0;
    for (std::size_t k = 0; k < rows.size(); ++k) {
        sum += Term(context, rows[k], values[k]);
    }
    return sum;
}

double isTight(Context& /*context*/, SCIP_ROW* row, double /*entry*/) {
    return SCIProwGetBasisStatus(row) != SCIP_BASESTAT_BASIC ? 1.0 : 0.0;
}

double shareIfTight(Context& context, SCIP_ROW* row, double entry) {
    return isTight(context, row, entry) > 0.0 ? std::abs(entry) / SCIProwGetNorm(row) : 0.0;
}

double dualPrice(Context& /*context*/, SCIP_ROW* row, double entry) {
    return std::abs(SCIProwGetDualsol(row) * entry);
}

double neighboursIfOpen(Context& context, SCIP_ROW* row, double /*entry*/) {
    return context.columns.isModelRow(row) ? std::max(context.openRows.freeVariables(row) - 1, 0)
                                           : 0;
}

double isOpen(Context& context, SCIP_ROW* row, double /*entry*/) {
    return context.columns.isModelRow(row) && context.openRows.freeVariables(row) > 0 ? 1.0 : 0.0;
}

// Models name their variables by period, place or position, as in open[3,12]. No number is 0.
template <bool Last> double numberInName(Context& /*context*/, const Candidate& candidate) {
    double number = 0.0;
    bool inNumber = false;
    for (const char letter : std::string_view(SCIPvarGetName(candidate.variable))) {
        const bool digit = letter >= '0' && letter <= '9';
        if (digit) {
            number = (inNumber ? 10.0 * number : 0.0) + (letter - '0');
        } else if (inNumber && !Last) {
            break;
        }
        inNumber = digit;
    }
    return number;
}

// The one list of features. Python reads names and meanings from here.
// NOLINTBEGIN(modernize-use-designated-initializers): a table
constexpr auto features = std::to_array<Feature>({
    {"rel_up", "gain in the up child", needs::reliableGains, reliable<up>},
    {"rel_down", "gain in the down child", needs::reliableGains, reliable<down>},
    {"rel_min", "gain in the weaker child", needs::reliableGains, reliable<smaller>},
    {"rel_max", "gain in the stronger child", needs::reliableGains, reliable<larger>},
    {"rel_score", "product of both gains", needs::reliableGains, reliable<product>},
    {"psc_up", "pure pseudocost gain in the up child", needs::pureGains, pure<up>},
    {"psc_down", "pure pseudocost gain in the down child", needs::pureGains, pure<down>},
    {"psc_min", "pure pseudocost gain in the weaker child", needs::pureGains, pure<smaller>},
    {"psc_max", "pure pseudocost gain in the stronger child", needs::pureGains, pure<larger>},
    {"psc_score", "product of both pure pseudocost gains", needs::pureGains, pure<product>},
    {"conflict", "part in recent conflicts", needs::history, history<SCIPgetVarConflictScore>},
    {"conflict_length", "length of its conflicts", needs::history,
     history<SCIPgetVarConflictlengthScore>},
    {"inference", "number of deductions after past branchings", needs::history,
     history<SCIPgetVarAvgInferenceScore>},
    {"cutoff", "share of past branchings that were cut off", needs::history,
     history<SCIPgetVarAvgCutoffScore>},
    {"fractionality", "distance to the nearest integer", needs::nothing,
     [](Context&, const Candidate& candidate) { return candidate.fractionality(); }},
    {"ncon", "share of constraints that it appears in", needs::modelColumns,
     [](Context& context, const Candidate& candidate) {
         return context.columns.shareOfRows(candidate.variable);
     }},
    {"efficiency", "objective per unit of scarce resource", needs::modelColumns,
     [](Context& context, const Candidate& candidate) {
         return context.columns.efficiency(candidate.variable);
     }},
    {"objective", "absolute objective coefficient", needs::nothing,
     [](Context&, const Candidate& candidate) {
         return std::abs(SCIPvarGetObj(candidate.variable));
     }},
    {"lp_value", "value in the LP solution", needs::nothing,
     [](Context&, const Candidate& candidate) { return candidate.value; }},
    {"lp_fraction", "distance to the integer below", needs::nothing,
     [](Context&, const Candidate& candidate) { return candidate.fraction; }},
    {"locks_up", "number of constraints against rounding up", needs::nothing,
     locks<SCIPvarGetNLocksUpType>},
    {"locks_down", "number of constraints against rounding down", needs::nothing,
     locks<SCIPvarGetNLocksDownType>},
    {"tight_rows", "number of tight LP rows", needs::lp, overColumn<isTight>},
    {"tight_weight", "weight in tight LP rows", needs::lp, overColumn<shareIfTight>},
    {"dual_weight", "column priced by the absolute duals", needs::lp, overColumn<dualPrice>},
    {"open_rows", "number of constraints not yet redundant", needs::modelColumns | needs::openRows,
     overColumn<isOpen>},
    {"open_neighbours", "number of unfixed neighbours in constraints not yet redundant",
     needs::modelColumns | needs::openRows, overColumn<neighboursIfOpen>},
    {"first_index", "first number in its name", needs::nothing, numberInName<false>},
    {"last_index", "last number in its name", needs::nothing, numberInName<true>},
});
// NOLINTEND(modernize-use-designated-initializers)

} // namespace

std::span<const Feature> allFeatures() { return features; }

} // namespace fastbranch
