#include "kernel/neighbourhoods.h"

#include "kernel/uniform.h"

#include <unordered_map>

namespace fastbranch::kernel {
namespace {

constexpr double loudestNoise = 25; // the factor by which chance may change a rank
constexpr double integrality = 1e-6;

bool isWhole(double value) { return std::abs(value - std::round(value)) <= integrality; }

bool isOpenInteger(const Column& column) { return column.integer && column.lower < column.upper; }

} // namespace

std::vector<int> Neighbourhoods::pick(int kind, std::size_t size, const Landscape& landscape,
                                      std::minstd_rand& random) const {
    const Model& model = landscape.terrain->model;
    Keys keys;
    for (int j = 0; j < model.columnCount(); ++j) {
        if (isOpenInteger(model.lp.columns[j])) {
            keys.emplace_back(0.0, j);
        }
    }
    if (keys.empty()) {
        return {};
    }
    if (kind == aroundLp || kind == disagreeing) {
        byCost(keys, landscape, kind == disagreeing, size, random);
    } else if (kind == alongRows) {
        byRows(keys, landscape, size, random);
    } else {
        byIndex(keys, (kind - fixedKinds) / 2, (kind - fixedKinds) % 2 == 0, random);
    }
    size += std::ranges::count(keys, -1.0, &Keys::value_type::first);
    const auto end = keys.begin() +
                     std::min<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(size), std::ssize(keys));
    std::ranges::nth_element(keys, end);
    std::vector<int> free(end - keys.begin());
    std::ranges::transform(keys.begin(), end, free.begin(), &Keys::value_type::second);
    std::ranges::sort(free);
    return free;
}

// What the relaxation finds cheap to change, with noise. Around it, every fractional column is
// free (RENS, Berthold 2014). Around the best solution, those on which the two disagree come first
// (RINS, Danna, Rothberg and Le Pape 2005).
void Neighbourhoods::byCost(Keys& keys, const Landscape& landscape, bool ofBest, std::size_t size,
                            std::minstd_rand& random) {
    const Model& model = landscape.terrain->model;
    for (auto& [key, j] : keys) {
        key = std::abs(landscape.relaxed->reducedCosts[j]);
    }
    std::ranges::sort(keys);
    const double noise = loudestNoise * std::pow(uniform(random), 2);
    double rank = 0.0;
    double place = 0.0;
    double last = 0.0;
    for (auto& [key, j] : keys) {
        rank = key > std::exchange(last, key) + model.costNoise ? place : rank;
        ++place;
        const double relaxed = landscape.relaxed->values[j];
        const double apart = ofBest ? std::abs(relaxed - (*landscape.best)[j]) : 0.0;
        key = (rank + (1.5 * static_cast<double>(size))) * (1.0 - std::min(2 * apart, 0.9)) *
              (1.0 + (noise * uniform(random)));
        key = !ofBest && !isWhole(relaxed) ? -1.0 : key;
    }
}

// From a column on which the relaxation disagrees. A long row is crossed only now and then, since
// it would fill the neighbourhood by itself.
void Neighbourhoods::byRows(Keys& keys, const Landscape& landscape, std::size_t size,
                            std::minstd_rand& random) {
    const Model& model = landscape.terrain->model;
    int start = 0;
    double farthest = -1.0;
    std::vector<double> order(model.columnCount(), unbounded);
    for (const auto& [key, j] : keys) {
        const double apart =
            (0.05 + std::abs(landscape.relaxed->values[j] - (*landscape.best)[j])) *
            uniform(random);
        start = apart > farthest ? j : start;
        farthest = std::max(farthest, apart);
    }
    double met = order[start] = 0.0;
    const double usualLength = static_cast<double>(size) * std::pow(0.02, uniform(random));
    walkRows(
        model.lp, landscape.terrain->byColumn, {start},
        [&](int row) {
            return uniform(random) * static_cast<double>(model.lp.matrix[row].size()) <
                   usualLength + 2;
        },
        [&](int j, std::vector<int>& queue) {
            queue.push_back(j);
            const bool counts = isOpenInteger(model.lp.columns[j]);
            order[j] = met += counts ? 1.0 : 0.0;
            return met < static_cast<double>(size);
        });
    for (auto& [key, j] : keys) {
        key = isFinite(order[j]) ? order[j] : met + 1 + uniform(random);
    }
}

// A window of neighbouring values of one index, such as some hours, or values drawn at random,
// such as some machines. Often only a window of another index is freed with them.
void Neighbourhoods::byIndex(Keys& keys, int axis, bool isWindow, std::minstd_rand& random) const {
    const int anchor = keys[random() % keys.size()].second;
    const std::vector<int>& own = indices_[axis];
    const std::vector<int>& other = indices_[random() % indices_.size()];
    std::unordered_map<int, double> drawn{{own[anchor], 0.0}};
    Keys distances;
    for (const auto& [key, j] : keys) {
        distances.emplace_back(std::abs(other[j] - other[anchor] + 0.25), j);
    }
    const double kept = &own == &other || random() % 2 == 0 ? 1.0 : 0.25 + (uniform(random) / 2);
    const auto edge =
        distances.begin() + static_cast<int>(kept * static_cast<double>(keys.size() - 1));
    std::ranges::nth_element(distances, edge);
    for (auto& [key, j] : keys) {
        key = isWindow ? std::abs(own[j] - own[anchor] + 0.25)
                       : drawn.try_emplace(own[j], 1e3 * uniform(random)).first->second;
        const double aside = std::abs(other[j] - other[anchor] + 0.25);
        key += (aside > edge->first ? 1e12 : 0.0) + (1e-3 * aside / (1.0 + aside));
    }
}

} // namespace fastbranch::kernel
