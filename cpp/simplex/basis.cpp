#include "simplex/basis.h"

namespace fastbranch::kernel {

std::vector<Place> Basis::places(const Model& /*model*/) const {
    std::vector<Place> all(positions.size());
    for (int j = 0; j < std::ssize(all); ++j) {
        all[j] = isBasic(j) ? Place::basic : directions[j] < 0 ? Place::upper : Place::lower;
    }
    return all;
}

bool Basis::isDualFeasible(const Model& model) const {
    for (std::size_t j = 0; j < variables.size(); ++j) {
        if (variables[j].price * directions[j] < -100 * model.costNoise) {
            return false;
        }
    }
    return true;
}

bool Basis::mayFix(const Model& model, double gap) const {
    for (int j = 0; j < model.columnCount(); ++j) {
        const Variable& one = variables[j];
        if (one.price * directions[j] * (one.upper - one.lower) > gap && model.isInteger(j)) {
            return true;
        }
    }
    return false;
}

std::vector<double> Basis::reducedCosts(const Model& model) const {
    std::vector<double> all(model.columnCount());
    for (int j = 0; j < model.columnCount(); ++j) {
        all[j] = directions[j] != 0 ? variables[j].price : 0.0;
    }
    return all;
}

void Basis::values(const Model& /*model*/, const Domain& domain, Numbers& all) const {
    all.assign(domain.lower.size() + rowCount(), 0.0);
    std::ranges::transform(variables, all.begin(), &Variable::value);
}

int Basis::freeColumns() const {
    return static_cast<int>(
        std::count_if(variables.begin(), variables.begin() + columnCount(),
                      [](const Variable& one) { return one.lower < one.upper; }));
}

int Basis::mostSteps() const { return 1000 + (3 * static_cast<int>(variables.size())); }

std::size_t Basis::bytes() const {
    return factor.bytes() + bytesOf(variables, positions, directions);
}

long long Basis::copyWork() const {
    return 60 + (2 * std::ssize(variables)) + (factor.updatesEntries() / 2);
}

double Basis::factorWork(const Model& model) const {
    return static_cast<double>(factor.lu().work + (40L * model.lp.matrix.entries()));
}

void Basis::shed() {
    factor = {};
    variables = decltype(variables)();
}

void Basis::spoil(const std::function<double()>& error, std::minstd_rand& random) {
    if (variables.empty()) {
        return;
    }
    const auto j = static_cast<int>(random() % variables.size());
    (isBasic(j) ? variables[j].value : variables[j].price) += error();
    suspects.set(j, isBasic(j));
    cost += error();
}

} // namespace fastbranch::kernel
