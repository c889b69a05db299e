#include "simplex/sparse_simplex.h"

namespace fastbranch::kernel {
namespace {

using Variable = Basis::Variable;

constexpr double leastWeight = 1e-4;
constexpr double trustedWeight = 0.25; // of the true one; a row with less is chosen anew
constexpr double pivotError = 1e-7;    // between its values in the row and in the column
constexpr double nearlyStale = 0.5;
constexpr int stepsInAStall = 50;

} // namespace

void SparseSimplex::fit(const Basis& basis) {
    for (Scatter* vector : {&inverseRow_, &column_, &shifts_}) {
        vector->resize(basis.factor.capacity());
    }
    products_.resize(basis.columnCount());
}

void SparseSimplex::start(const Model& model, const Domain& domain, Basis& basis,
                          std::span<const Place> places) {
    const int columns = model.columnCount();
    basis.byColumn = std::make_shared<Sparse>(model.lp.matrix.transposed(columns));
    basis.variables.clear();
    basis.variables.reserve(places.size());
    std::vector<int> basic;
    for (int j = 0; j < std::ssize(places); ++j) {
        basis.variables.push_back(
            {.value = 0.0,
             .lower = j < columns ? domain.lower[j] : model.lp.rows[j - columns].lower,
             .upper = j < columns ? domain.upper[j] : model.lp.rows[j - columns].upper,
             .price = 1.0});
        if (places[j] == Place::basic) {
            basic.push_back(j);
        }
    }
    basis.factor = Factor(std::make_shared<Lu>(*basis.byColumn, model.rowCount(), basic));
    basis.positions.assign(places.size(), -1);
    for (int k = 0; k < model.rowCount(); ++k) {
        basis.positions[basis.factor.variableAt(k)] = k;
    }
    basis.directions.assign(places.size(), 0);
    basis.suspects = {};
    basis.suspects.resize(static_cast<int>(places.size()));
    basis.cost = model.lp.offset;
    fit(basis);
    priceAll(model, domain, basis, places);
    moveBasics(basis);
    for (const int j : basis.factor.lu().variables) {
        basis.suspects.set(j, basis.variables[j].excess() > inDoubles.feasibility);
    }
    counts_->work +=
        basis.factor.lu().work + (8L * model.lp.matrix.entries()) + (15 * std::ssize(places));
}

// Finds the reduced costs, and puts each nonbasic variable at the bound that its own asks for.
void SparseSimplex::priceAll(const Model& model, const Domain& domain, Basis& basis,
                             std::span<const Place> places) {
    const int columns = model.columnCount();
    const Lu& lu = basis.factor.lu();
    for (int k = 0; k < lu.size(); ++k) {
        if (const int j = lu.variables[k]; j < columns && model.costs[j] != 0.0) {
            inverseRow_.add(k, model.costs[j] * lu.inverses[k]);
        }
    }
    basis.factor.solveTransposed(inverseRow_, nullptr, *counts_);
    for (int j = 0; j < std::ssize(places); ++j) {
        if (basis.isBasic(j)) {
            continue;
        }
        Variable& one = basis.variables[j];
        one.price = j < columns ? model.costs[j] : inverseRow_[lu.positionOfRow[j - columns]];
        if (j < columns) {
            for (const auto& [i, value] : (*basis.byColumn)[j]) {
                one.price -= value * inverseRow_[lu.positionOfRow[i]];
            }
        }
        const bool indifferent = std::abs(one.price) <= model.costNoise;
        if (!indifferent && j >= columns && !isFinite(one.price < 0.0 ? one.upper : one.lower)) {
            boundByActivity(model.lp.matrix[j - columns], domain, one.lower, one.upper);
        }
        place(basis, j, indifferent ? places[j] == Place::upper : one.price < 0.0);
    }
    inverseRow_.clear();
}

// False if the basis has turned out singular. Then the old factors stay.
bool SparseSimplex::refactorise(Basis& basis) {
    std::vector<int> basic(basis.rowCount() + 1);
    std::size_t count = 0;
    for (int j = 0; j < std::ssize(basis.positions); ++j) {
        basic[count] = j;
        count += basis.isBasic(j) ? 1 : 0;
    }
    auto lu =
        std::make_shared<Lu>(*basis.byColumn, basis.rowCount(), std::span(basic).first(count));
    counts_->work += lu->work + std::ssize(basis.positions);
    if (!lu->isAsGiven) {
        return false;
    }
    for (int k = 0; k < lu->size(); ++k) {
        basis.positions[lu->variables[k]] = k;
    }
    basis.factor = Factor(std::move(lu));
    return true;
}

void SparseSimplex::load(const Basis& basis, int variable, double factor, Scatter& vector) {
    const std::vector<int>& positions = basis.factor.lu().positionOfRow;
    if (variable >= basis.columnCount()) {
        vector.add(positions[variable - basis.columnCount()], -factor);
        return;
    }
    for (const auto& [i, value] : (*basis.byColumn)[variable]) {
        vector.add(positions[i], factor * value);
    }
    counts_->work += 15 + (2 * std::ssize((*basis.byColumn)[variable]));
}

// `moveBasics` must follow.
void SparseSimplex::place(Basis& basis, int variable, bool preferUpper) {
    Variable& one = basis.variables[variable];
    const bool atUpper = isFinite(one.upper) && (preferUpper || !isFinite(one.lower));
    const double target = atUpper ? one.upper : isFinite(one.lower) ? one.lower : one.value;
    basis.directions[variable] = static_cast<std::int8_t>(one.lower == one.upper ? 0
                                                          : atUpper              ? -1
                                                                                 : 1);
    if (const double change = target - std::exchange(one.value, target); change != 0.0) {
        basis.cost += one.price * change;
        load(basis, variable, change, shifts_);
        hasShifts_ = true;
    }
}

void SparseSimplex::moveBasics(Basis& basis) {
    if (!std::exchange(hasShifts_, false)) {
        return;
    }
    basis.factor.solve(shifts_, nullptr, *counts_);
    long long count = 0;
    shifts_.drain([&](int k, double change) {
        const int j = basis.factor.variableAt(k);
        basis.variables[j].value -= change * basis.factor.inverseAt(k);
        basis.suspects.set(j, basis.variables[j].excess() > inDoubles.feasibility);
        ++count;
    });
    counts_->work += (basis.rowCount() / 32) + (4 * count);
}

Claim SparseSimplex::solve(const Model& model, const Domain& domain, Basis& basis,
                           std::span<const int> changed, double limit, int steps) {
    fit(basis);
    for (const int j : changed) {
        basis.variables[j].lower = domain.lower[j];
        basis.variables[j].upper = domain.upper[j];
        basis.isBasic(j) ? basis.suspects.set(j) : place(basis, j, basis.directions[j] < 0);
    }
    moveBasics(basis);
    counts_->work += 30 + (6 * std::ssize(changed));
    const long long mostWork = counts_->work + longestNode;
    for (int stalled = 0; steps > 0 && counts_->work < mostWork; --steps) {
        const double gap = limit - basis.cost;
        if (gap < 0.0) {
            return {.end = Claim::End::beyondLimit, .ray = {}};
        }
        const int leaving = leavingVariable(basis);
        if (leaving < 0) {
            return {.end = Claim::End::optimal, .ray = {}};
        }
        if (basis.factor.isStale(1.0) && !refactorise(basis)) {
            break;
        }
        Variable& one = basis.variables[leaving];
        const double guess = std::exchange(one.price, findInverseRow(basis, leaving, &eta_));
        if (guess < trustedWeight * one.price) {
            inverseRow_.clear();
            ++steps;
            continue;
        }
        findTableauRow(model, basis);
        const bool tooHigh = one.value > one.upper;
        const double distance = (tooHigh ? one.upper : one.lower) - one.value;
        const auto [entering, ray] = ratioTest(model, basis, leaving, distance, gap);
        if (entering < 0) {
            inverseRow_.clear();
            if (!isWithinTolerance(model, ray, std::abs(distance), inDoubles.feasibility,
                                   [&] { return multipliers(model, basis, ray); })) {
                return {.end = Claim::End::beyondLimit, .ray = ray};
            }
            one.value += distance;
        } else if (!pivot(basis, leaving, entering, tooHigh) &&
                   (basis.factor.updates() == 0 || !refactorise(basis))) {
            break;
        }
        stalled = std::abs(ray.step) > model.costNoise ? 0 : stalled + 1;
        if (stalled > stepsInAStall) {
            perturb(model, basis);
            stalled = 0;
        }
    }
    return {.end = Claim::End::unfinished, .ray = {}};
}

int SparseSimplex::leavingVariable(Basis& basis) {
    int best = -1;
    double top = 0.0;
    long long count = 0;
    basis.suspects.each([&](int j) {
        const double excess = basis.variables[j].excess();
        if (!(excess > inDoubles.feasibility)) {
            basis.suspects.reset(j);
        } else if (excess * excess > top * basis.variables[j].price) {
            top = excess * excess / basis.variables[j].price;
            best = j;
        }
        ++count;
    });
    counts_->work += 20 + (std::ssize(basis.variables) / 64) + (3 * count);
    return best;
}

// Into `inverseRow_`, which the caller must clear, and `weights_`. Returns its squared norm.
double SparseSimplex::findInverseRow(const Basis& basis, int variable, Packed* eta) {
    const int position = basis.positions[variable];
    inverseRow_.add(position, basis.factor.inverseAt(position));
    basis.factor.solveTransposed(inverseRow_, eta, *counts_);
    const std::vector<int>& rowAt = basis.factor.lu().rowAt;
    weights_.start(basis.rowCount());
    double norm = 0.0;
    inverseRow_.each([&](int k, double value) {
        weights_.add(rowAt[k], value);
        norm += value * value;
    });
    counts_->work += (basis.rowCount() / 32) + (4 * weights_.size());
    return std::max(norm, leastWeight);
}

// How that variable moves with each nonbasic one. Of the fixed ones, only equations are listed.
void SparseSimplex::findTableauRow(const Model& model, const Basis& basis) {
    const int columns = model.columnCount();
    row_.start(static_cast<int>(basis.variables.size()));
    long long work = columns / 32;
    for (const auto& [i, weight] : weights_.entries()) {
        products_.add(model.lp.matrix[i], -weight);
        row_.add(columns + i, weight, !basis.isBasic(columns + i));
        work += 16 + (std::ssize(model.lp.matrix[i]) * 3 / 2);
    }
    products_.drain([&](int j, double value) {
        row_.add(j, value, basis.directions[j] != 0);
        work += 3;
    });
    counts_->work += work;
}

// A key is the inverse of a ratio. The noise that is added to each cost makes a large pivot win
// among near ties, as in Harris's test.
SparseSimplex::Step SparseSimplex::ratioTest(const Model& model, Basis& basis, int leaving,
                                             double distance, double gap) {
    const double sign = std::copysign(1.0, distance);
    const double cushion = std::max(10 * model.costNoise, leastCostNoise);
    breakpoints_.resize(std::max<std::size_t>(breakpoints_.size(), row_.size() + 1));
    auto end = breakpoints_.begin();
    for (const auto& [j, entry] : row_.entries()) {
        const Variable& one = basis.variables[j];
        if (model.hasFreeColumn && !isFinite(one.lower) && !isFinite(one.upper)) {
            basis.directions[j] = static_cast<std::int8_t>(sign * entry > 0.0 ? 1 : -1);
        }
        const double direction = basis.directions[j];
        const double help = sign * entry * direction;
        const double cost = std::max(one.price * direction, 0.0);
        *end = {.key = help / (cost + cushion), .size = help, .variable = j};
        end += help > inDoubles.pivot ? 1 : 0;
    }
    counts_->work += 30 + (3 * row_.size());
    passed_.clear();
    double left = std::abs(distance);
    double step = 0.0;
    while (end != breakpoints_.begin()) {
        const auto best = std::ranges::max_element(breakpoints_.begin(), end, {}, &Breakpoint::key);
        const auto [key, size, j] = std::exchange(*best, *--end);
        const Variable& one = basis.variables[j];
        const double next = std::max(one.price * basis.directions[j] / size, step);
        gap -= left * (next - std::exchange(step, next));
        left -= size * (one.upper - one.lower);
        counts_->work += 20 + (end - breakpoints_.begin());
        if (gap < 0.0 || left <= inDoubles.feasibility / 10) {
            return {.entering = gap < 0.0 ? -1 : j, .ray = {.row = leaving, .step = sign * step}};
        }
        passed_.push_back(j);
    }
    return {.entering = -1, .ray = {.row = leaving, .step = sign, .endless = true}};
}

// False, with nothing changed, if the row and the column disagree on the pivot.
bool SparseSimplex::pivot(Basis& basis, int leaving, int entering, bool toUpper) {
    Factor& factor = basis.factor;
    const int position = basis.positions[leaving];
    load(basis, entering, 1.0, column_);
    factor.solve(column_, &spike_, *counts_);
    const double pivot = column_[position] * factor.inverseAt(position);
    const double entry = std::ranges::find(row_.entries(), entering, &Entry::index)->value;
    if (!(std::abs(pivot + entry) <= (factor.updates() > 0 ? pivotError : 0.1) * std::abs(entry))) {
        column_.clear();
        inverseRow_.clear();
        return false;
    }
    for (const int j : passed_) {
        place(basis, j, basis.directions[j] > 0);
    }
    moveBasics(basis);
    factor.solve(inverseRow_, nullptr, *counts_);

    Variable& out = basis.variables[leaving];
    Variable& in = basis.variables[entering];
    const double bound = toUpper ? out.upper : out.lower;
    const double change = (out.value - bound) / pivot;
    const double weight = out.price / (pivot * pivot);
    const double twice = 2.0 / pivot;
    long long count = 0;
    column_.drain([&](int k, double scaled) {
        const int j = factor.variableAt(k);
        const double inverse = factor.inverseAt(k);
        const double rate = scaled * inverse;
        Variable& one = basis.variables[j];
        one.value -= rate * change;
        one.price += rate * ((rate * weight) - (twice * inverseRow_[k] * inverse));
        one.price = std::max(one.price, leastWeight);
        basis.suspects.set(j, one.excess() > inDoubles.feasibility);
        ++count;
    });
    inverseRow_.clear();

    // A cost of the wrong sign would take the step backwards.
    const double cost = in.price * basis.directions[entering] < 0.0 ? 0.0 : in.price;
    const double step = cost / entry;
    for (const auto& [j, value] : row_.entries()) {
        basis.variables[j].price -= step * value;
    }
    basis.cost += cost * change;
    in.value += change;
    in.price = std::max(weight, leastWeight);
    out.value = bound;
    out.price = step;
    basis.directions[entering] = 0;
    basis.directions[leaving] = static_cast<std::int8_t>(out.lower == out.upper ? 0
                                                         : toUpper              ? -1
                                                                                : 1);
    basis.positions[leaving] = -1;
    basis.positions[entering] =
        factor.update(position, entering, pivot, spike_.entries(), eta_.entries());
    basis.suspects.reset(leaving);
    basis.suspects.set(entering);
    ++counts_->pivots;
    counts_->work += 100 + (basis.rowCount() / 16) + (8 * count) + (2 * row_.size()) +
                     (3 * (spike_.size() + eta_.size()));
    return true;
}

// Not where a bound is missing, since no proof would hold with the true cost.
void SparseSimplex::perturb(const Model& model, Basis& basis) {
    const double size = std::max(100 * model.costNoise, 1e-10) / std::minstd_rand::max();
    for (int j = 0; j < model.columnCount(); ++j) {
        if (Variable& one = basis.variables[j]; isFinite(one.upper - one.lower)) {
            one.price += basis.directions[j] * size * static_cast<double>(random_());
        }
    }
    counts_->work += 4L * model.columnCount();
}

std::span<Entry> SparseSimplex::multipliers(const Model& model, const Basis& basis,
                                            const Ray& ray) {
    const int columns = model.columnCount();
    fit(basis);
    if (ray.row >= 0) {
        findInverseRow(basis, ray.row, nullptr);
    }
    const std::vector<int>& positions = basis.factor.lu().positionOfRow;
    const double share = ray.endless ? 0.0 : 1.0;
    multipliers_.resize(std::max<std::size_t>(multipliers_.size(), model.rowCount() + 1));
    std::size_t count = 0;
    for (int i = 0; i < model.rowCount(); ++i) {
        multipliers_[count].index = i;
        count += basis.isBasic(columns + i) ? 0 : 1;
    }
    for (auto& [i, value] : std::span(multipliers_).first(count)) {
        value =
            (share * basis.variables[columns + i].price) - (ray.step * inverseRow_[positions[i]]);
    }
    if (ray.row >= columns) {
        multipliers_[count++] = {.index = ray.row - columns, .value = ray.step};
    }
    inverseRow_.clear();
    counts_->work += model.rowCount() + (3 * static_cast<long long>(count));
    return std::span(multipliers_).first(count);
}

void SparseSimplex::findFractional(const Model& model, const Basis& basis,
                                   std::vector<Fractional>& found) {
    for (int j = 0; j < model.columnCount(); ++j) {
        const Variable& one = basis.variables[j];
        if (isFractional(one.value, one.lower, one.upper, inDoubles.integrality) &&
            model.isInteger(j) && basis.isBasic(j)) {
            found.push_back({.row = j, .column = j, .value = one.value, .norm = one.price});
        }
    }
    counts_->work += 20 + (3L * model.columnCount());
}

Slopes SparseSimplex::slopes(const Model& model, const Basis& basis, Fractional& one) {
    findInverseRow(basis, one.row, nullptr);
    inverseRow_.clear();
    findTableauRow(model, basis);
    const double noise = std::max(model.costNoise, leastCostNoise);
    double up = 1.0 / unbounded;
    double down = up;
    one.norm = 1.0;
    for (const auto& [j, entry] : row_.entries()) {
        const double direction = basis.directions[j];
        const double ease =
            entry * direction / std::max(basis.variables[j].price * direction, noise);
        up = std::max(up, ease);
        down = std::max(down, -ease);
        one.norm += entry * entry;
    }
    counts_->work += 3 * row_.size();
    return {.down = 1.0 / down, .up = 1.0 / up};
}

// Before copies are made, each of which would soon do it for itself.
void SparseSimplex::compact(const Model& /*model*/, Basis& basis, double /*nearness*/) {
    if (basis.factor.isStale(nearlyStale)) {
        refactorise(basis);
    }
}

} // namespace fastbranch::kernel
