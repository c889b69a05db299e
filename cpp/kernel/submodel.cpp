#include "kernel/submodel.h"

namespace fastbranch::kernel {
namespace {

constexpr std::size_t leastContinuous = 1000; // that stay free
constexpr std::size_t continuousForAnInteger = 4;
constexpr double farBound = 1e7;

} // namespace

std::optional<Model> cutOut(const Model& whole, const Sparse& byColumn, Domain domain,
                            std::span<const int> free, std::span<const double> centre,
                            Counts& counts) {
    std::vector<char> isFree(whole.columnCount(), 0);
    for (const int j : free) {
        isFree[j] = 1;
    }
    std::size_t room = leastContinuous + (continuousForAnInteger * free.size());
    walkRows(
        whole.lp, byColumn, {free.begin(), free.end()}, [](int /*row*/) { return true; },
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
        if (isFree[j] == 0) {
            const double value = whole.isInteger(j) ? std::round(centre[j]) : centre[j];
            const double within = std::clamp(value, domain.lower[j], domain.upper[j]);
            propagator.raiseLower(whole, domain, j, within);
            propagator.cutUpper(whole, domain, j, within);
        }
    }
    counts.work += 20'000 + (30L * whole.lp.matrix.entries()) + (50L * whole.columnCount());
    if (!propagator.propagate(whole, domain)) {
        return std::nullopt;
    }
    std::vector<Place> places(whole.columnCount(), Place::lower);
    places.resize(whole.columnCount() + whole.rowCount(), Place::basic);
    return Model(whole, domain, places);
}

Lp readyToSearch(const Model& part) {
    Lp lp = part.lp;
    lp.rows.clear();
    lp.matrix = {};
    for (int i = 0; i < part.rowCount(); ++i) {
        const Row& row = part.lp.rows[i];
        const auto entries = part.lp.matrix[i];
        if (entries.size() > 1) {
            std::ranges::for_each(entries, [&](Entry entry) { lp.matrix.add(entry); });
            lp.matrix.endList();
            lp.rows.push_back(row);
        } else if (!entries.empty()) {
            const auto [j, value] = entries.front();
            Column& column = lp.columns[j];
            const double from = value > 0.0 ? row.lower : row.upper;
            const double to = value > 0.0 ? row.upper : row.lower;
            const double lower = column.integer ? std::ceil((from / value) - 1e-6) : from / value;
            const double upper = column.integer ? std::floor((to / value) + 1e-6) : to / value;
            column.lower =
                isFinite(from) ? std::clamp(lower, column.lower, column.upper) : column.lower;
            column.upper =
                isFinite(to) ? std::clamp(upper, column.lower, column.upper) : column.upper;
        }
    }
    for (Column& column : lp.columns) {
        if (column.cost > 0.0 && !isFinite(column.lower)) {
            column.lower = std::min(column.upper, 0.0) - farBound;
        } else if (column.cost < 0.0 && !isFinite(column.upper)) {
            column.upper = std::max(column.lower, 0.0) + farBound;
        }
    }
    return lp;
}

} // namespace fastbranch::kernel
