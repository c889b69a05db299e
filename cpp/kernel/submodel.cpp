#include "kernel/submodel.h"

#include "kernel/core.h"

namespace fastbranch::kernel {
namespace {

constexpr std::size_t leastContinuous = 1000; // that stay free
constexpr std::size_t continuousForAnInteger = 4;
constexpr double farBound = 1e7;

Lp withBoundedCosts(Lp lp) {
    for (Column& column : lp.columns) {
        if (column.cost > 0.0 && !isFinite(column.lower)) {
            column.lower = std::min(column.upper, 0.0) - farBound;
        } else if (column.cost < 0.0 && !isFinite(column.upper)) {
            column.upper = std::max(column.lower, 0.0) + farBound;
        }
    }
    return lp;
}

} // namespace

Terrain::Terrain(Lp scaled) : model(withBoundedCosts(std::move(scaled))) {
    Sparse plain;
    for (int i = 0; i < model.rowCount(); ++i) {
        if (!model.lp.rows[i].cut) {
            std::ranges::for_each(model.lp.matrix[i], [&](Entry entry) { plain.add(entry); });
        }
        plain.endList();
    }
    byColumn = plain.transposed(model.columnCount());
}

std::optional<Model> cutOut(const Terrain& terrain, std::span<const int> free,
                            std::span<const double> centre, bool isFeasible, Counts& counts) {
    const Model& whole = terrain.model;
    Domain domain = whole.wholeDomain();
    std::vector<char> isFree(whole.columnCount(), 0);
    for (const int j : free) {
        isFree[j] = 1;
    }
    std::size_t room = leastContinuous + (continuousForAnInteger * free.size());
    walkRows(
        whole.lp, terrain.byColumn, {free.begin(), free.end()}, [](int /*row*/) { return true; },
        [&](int j, std::vector<int>& queue) {
            if (!whole.isInteger(j)) {
                isFree[j] = 1;
                queue.push_back(j);
                --room;
            }
            return room > 0;
        });
    Propagator propagator(true, counts);
    for (int j = 0; j < whole.columnCount(); ++j) {
        if (isFree[j] == 0 && (isFeasible || whole.isInteger(j))) {
            const double value = whole.isInteger(j) ? std::round(centre[j]) : centre[j];
            const double within = std::clamp(value, domain.lower[j], domain.upper[j]);
            propagator.raiseLower(whole, domain, j, within);
            propagator.cutUpper(whole, domain, j, within);
        }
    }
    std::vector<Place> places(whole.columnCount(), Place::lower);
    places.resize(whole.columnCount() + whole.rowCount(), Place::basic);
    return reduced(whole, domain, propagator, std::move(places), counts);
}

} // namespace fastbranch::kernel
