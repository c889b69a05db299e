#include "kernel/core.h"

#include "kernel/proof.h"

namespace fastbranch::kernel {
namespace {

constexpr int mostRounds = 4;

std::vector<Entry> dualsOf(const Model& model) {
    std::vector<Entry> duals;
    for (int i = 0; i < model.rowCount(); ++i) {
        if (model.lp.rows[i].dual != 0.0) {
            duals.push_back({.index = i, .value = model.lp.rows[i].dual});
        }
    }
    return duals;
}

// A row with the fixed columns moved to its sides.
struct Rest {
    int free = 0;
    Entry last{};
    long double fixed = 0.0L;

    Rest(std::span<const Entry> entries, const Domain& domain) {
        for (const Entry& entry : entries) {
            if (domain.lower[entry.index] < domain.upper[entry.index]) {
                ++free;
                last = entry;
            } else {
                fixed += static_cast<long double>(entry.value) * domain.lower[entry.index];
            }
        }
    }
};

// A bound that would cross the other is left to the row, which has a tolerance.
void boundByRow(const Model& model, Domain& domain, const Row& row, const Rest& rest,
                Propagator& propagator) {
    const auto [j, value] = rest.last;
    const double slack = model.isInteger(j) ? std::max(row.tolerance / std::abs(value), 1e-6) : 0.0;
    for (const double side : {row.lower, row.upper}) {
        if (!isFinite(side)) {
            continue;
        }
        const auto at = static_cast<double>((side - rest.fixed) / value);
        const double lower = model.isInteger(j) ? std::ceil(at - slack) : at;
        const double upper = model.isInteger(j) ? std::floor(at + slack) : at;
        if (side == (value > 0.0 ? row.lower : row.upper) && isFinite(lower) &&
            lower <= domain.upper[j]) {
            propagator.raiseLower(model, domain, j, lower);
        }
        if (side == (value > 0.0 ? row.upper : row.lower) && isFinite(upper) &&
            upper >= domain.lower[j]) {
            propagator.cutUpper(model, domain, j, upper);
        }
    }
}

} // namespace

double boundByDuals(const Model& whole, Counts& counts) {
    std::vector<Entry> duals = dualsOf(whole);
    return Proof(counts).bound(whole, whole.wholeDomain(), duals);
}

std::optional<Model> coreOf(const Model& whole, double limit, Counts& counts) {
    Domain domain = whole.wholeDomain();
    Propagator propagator(true, counts);
    Proof proof(counts);
    for (int round = 0; round < 2; ++round) {
        std::vector<Entry> duals = dualsOf(whole);
        if (proof.bound(whole, domain, duals) >= limit) {
            return std::nullopt;
        }
        proof.narrow(whole, domain, limit, propagator);
        if (!propagator.propagate(whole, domain)) {
            return std::nullopt;
        }
    }
    return reduced(whole, domain, propagator, whole.places(), counts);
}

std::optional<Model> reduced(const Model& whole, Domain& domain, Propagator& propagator,
                             std::vector<Place> places, Counts& counts) {
    for (int round = 0; round < mostRounds; ++round) {
        if (!propagator.propagate(whole, domain)) {
            return std::nullopt;
        }
        propagator.forgetChanges();
        for (int i = 0; i < whole.rowCount(); ++i) {
            const Rest rest(whole.lp.matrix[i], domain);
            Place& place = places[whole.columnCount() + i];
            if (rest.free == 1) {
                boundByRow(whole, domain, whole.lp.rows[i], rest, propagator);
            }
            if (rest.free == 1 && place != Place::basic &&
                places[rest.last.index] == Place::basic) {
                places[rest.last.index] = (place == Place::upper) == (rest.last.value > 0.0)
                                              ? Place::upper
                                              : Place::lower;
            }
            place = rest.free <= 1 ? Place::basic : place;
        }
        counts.work += 5L * (whole.lp.matrix.entries() + whole.rowCount());
        if (propagator.changes().empty()) {
            break;
        }
    }
    if (!propagator.propagate(whole, domain)) {
        return std::nullopt;
    }
    for (int j = 0; j < whole.columnCount(); ++j) {
        places[j] = domain.lower[j] < domain.upper[j] ? places[j] : Place::lower;
    }
    counts.work += 10'000 + (20L * whole.lp.matrix.entries()) + (40L * whole.columnCount());
    return Model(whole, domain, places);
}

} // namespace fastbranch::kernel
