#include "schedule/meter.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fastbranch {
namespace {

constexpr Meter::Terms rates{17, 1.5, 330, 5e5, 780, 5.9e6, 4200, 2.2e4, 2000};

constexpr double iterationsInANode = 40.0; // with its share of strong branching and dives
constexpr double presolvingRounds = 10.0;

Meter::Term termOf(SCIP_SEPA* separator) {
    return std::string_view(SCIPsepaGetName(separator)) == "aggregation"
               ? Meter::aggregationsByRows
               : Meter::otherSeparationsBySize;
}

} // namespace

Meter::Terms Meter::sizes() const {
    const double size = rows_ + columns_;
    return {size, nonzeros_, size, 1, nonzeros_, 1, nonzeros_, rows_, size};
}

Meter::Terms Meter::read(SCIP* scip) {
    const auto number = [](auto count) { return static_cast<double>(count); };
    const bool isSolving = SCIPgetStage(scip) == SCIP_STAGE_SOLVING;
    rows_ = std::max(SCIPgetNConss(scip), 1);
    columns_ = SCIPgetNVars(scip);
    nonzeros_ = number(SCIPgetNNZs(scip));
    Terms counts = seen_;
    counts[runs] = counts[runsByNonzeros] = SCIPgetNRuns(scip);
    if (!isSolving) {
        counts[presolvingRoundsByNonzeros] = SCIPgetNPresolRounds(scip);
    } else {
        rows_ = SCIPgetNLPRows(scip) > 0 ? SCIPgetNLPRows(scip) : rows_;
        counts[iterationsBySize] = counts[iterationsByNonzeros] =
            number(SCIPgetNLPIterations(scip) + SCIPgetNStrongbranchLPIterations(scip));
        counts[lpsBySize] = number(SCIPgetNLPs(scip) + SCIPgetNStrongbranchs(scip));
        counts[nodes] = number(SCIPgetNTotalNodes(scip) - skipped_);
    }
    if (isSolving && SCIPgetDepth(scip) <= 0) { // in the tree, separators do far less
        counts[aggregationsByRows] = counts[otherSeparationsBySize] = 0;
        for (SCIP_SEPA* separator : view(SCIPgetSepas(scip), SCIPgetNSepas(scip))) {
            counts.at(termOf(separator)) += number(SCIPsepaGetNRootCalls(separator));
        }
    }
    Terms added = sizes();
    for (std::size_t k = 0; k < added.size(); ++k) {
        added.at(k) *= std::max(counts.at(k) - seen_.at(k), 0.0);
    }
    seen_ = counts;
    add(added);
    return added;
}

void Meter::add(const Terms& terms) {
    std::ranges::transform(terms_, terms, terms_.begin(), std::plus());
}

double Meter::workOf(const Terms& terms) {
    return std::inner_product(terms.begin(), terms.end(), rates.begin(), 0.0);
}

double Meter::ofIterations(double count) const {
    return count * ((rates[iterationsBySize] * (rows_ + columns_)) +
                    (rates[iterationsByNonzeros] * nonzeros_));
}

double Meter::ofNode() const {
    return rates[nodes] + (4 * rates[lpsBySize] * (rows_ + columns_)) +
           ofIterations(iterationsInANode);
}

double Meter::ofPresolving() const {
    return rates[runs] + (nonzeros_ * (rates[runsByNonzeros] +
                                       (presolvingRounds * rates[presolvingRoundsByNonzeros])));
}

double Meter::ofCall(SCIP_SEPA* separator) const {
    return rates.at(termOf(separator)) * sizes().at(termOf(separator));
}

} // namespace fastbranch
