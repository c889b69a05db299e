#include "simplex/tableau.h"

#include "simplex/extent.h"

#include <ranges>

namespace fastbranch::kernel {
namespace {

constexpr double smallestFactorPivot = 1e-9;

// A dense row is dear to look at and to bring back. It leaves only a tall tableau, and only if its
// squared slack is this share of its norm.
constexpr int fewRows = 16;
constexpr double farSlack = 0.02;

Slot slotOf(int variable, double value, double lower, double upper) {
    return {.value = value, .lower = lower, .upper = upper, .norm = 1.0F, .variable = variable};
}

} // namespace

void Tableau::factorise(const Model& model, const Domain& domain, std::span<const Place> places,
                        Counts& counts) {
    const int columns = model.columnCount();
    basics_.clear();
    nonbasics_.clear();
    seats_.assign(places.size(), absent);
    for (int j = 0; j < columns; ++j) {
        const double lower = domain.lower[j];
        const double upper = domain.upper[j];
        if (lower < upper || places[j] == Place::basic) {
            seats_[j] = columnCount();
            nonbasics_.push_back(slotOf(j, std::clamp(0.0, lower, upper), lower, upper));
        }
    }
    stride_ = padded(std::max(columnCount(), 1));
    single_ = shed_ = false;
    singles_ = {};
    costs_.assign(stride_, 0.0);
    directions_.assign(stride_, 0.0);
    for (int k = 0; k < columnCount(); ++k) {
        costs()[k] = model.costs[nonbasics_[k].variable];
    }
    Numbers point;
    values(model, domain, point);
    objective_ = model.lp.offset;
    for (int j = 0; j < columns; ++j) {
        objective_ += model.costs[j] * point[j];
    }
    const auto isHeld = [&](int i) {
        return places[columns + i] != Place::basic || (model.isDense(i) && !model.lp.rows[i].cut);
    };
    doubles_.resize(0);
    doubles_.resize(std::size_t{1} * stride_ *
                    std::ranges::count_if(std::views::iota(0, model.rowCount()), isHeld));
    absentRows_ = static_cast<int>(model.sparseRows.size() + model.denseRows.size());
    for (int i = 0; i < model.rowCount(); ++i) {
        if (isHeld(i)) {
            double activity = 0.0;
            for (const auto& [j, value] : model.lp.matrix[i]) {
                activity += value * point[j];
            }
            addRow(model, i, activity, counts);
        }
    }
    for (int k = 0; k < columnCount(); ++k) {
        if (places[nonbasics_[k].variable] != Place::basic) {
            continue;
        }
        int best = -1;
        double largest = smallestFactorPivot;
        for (int i = 0; i < rowCount(); ++i) {
            if (places[basics_[i].variable] != Place::basic && std::abs(entry(i, k)) > largest) {
                largest = std::abs(entry(i, k));
                best = i;
            }
        }
        if (best >= 0) {
            const Slot& leaving = basics_[best];
            pivot(best, k, !isFinite(leaving.lower), counts);
        }
    }
    for (int k = 0; k < columnCount(); ++k) {
        const bool indifferent = std::abs(costs()[k]) <= model.costNoise;
        Slot& slot = nonbasics_[k];
        if (!indifferent && slot.variable >= columns &&
            !isFinite(costs()[k] < 0.0 ? slot.upper : slot.lower)) {
            boundByActivity(model.lp.matrix[slot.variable - columns], domain, slot.lower,
                            slot.upper);
        }
        place(k, indifferent ? places[nonbasics_[k].variable] == Place::upper : costs()[k] < 0.0,
              counts);
    }
}

std::vector<Place> Tableau::places(const Model& model) const {
    std::vector<Place> all(model.columnCount(), Place::lower);
    all.resize(model.columnCount() + model.rowCount(), Place::basic);
    for (const Slot& slot : basics_) {
        all[slot.variable] = Place::basic;
    }
    for (int k = 0; k < columnCount(); ++k) {
        all[nonbasics_[k].variable] = directions()[k] < 0.0 ? Place::upper : Place::lower;
    }
    return all;
}

bool Tableau::isDualFeasible(const Model& model) const {
    for (int k = 0; k < columnCount(); ++k) {
        if (costs()[k] * directions()[k] < -100 * model.costNoise) {
            return false;
        }
    }
    return true;
}

bool Tableau::mayFix(const Model& model, double gap) const {
    const double* cost = costs();
    return std::ranges::any_of(nonbasics_, [&](const Slot& slot) {
        return std::abs(*cost++) * (slot.upper - slot.lower) > gap &&
               model.isInteger(slot.variable);
    });
}

std::vector<double> Tableau::reducedCosts(const Model& model) const {
    std::vector<double> all(model.columnCount() + model.rowCount(), 0.0);
    for (int k = 0; k < columnCount(); ++k) {
        all[nonbasics_[k].variable] = costs()[k];
    }
    all.resize(model.columnCount());
    return all;
}

int Tableau::mostSteps() const {
    const long long rows = rowCount() + 1;
    return static_cast<int>(
        std::min(1000 + (10 * (rows + stride_)), 100 + (6 * longestNode / (rows * stride_))));
}

long long Tableau::copyWork() const {
    constexpr long long cachedBlocks = 2000; // a path of larger tableaus leaves the near caches
    const long long all = (rowCount() + 6L) * blocks();
    return (all * 3 / 2) + (4 * std::max(all - cachedBlocks, 0LL));
}

double Tableau::factorWork(const Model& model) const {
    return kernel::factorWork(rowCount(), columnCount(), model.lp.matrix.entries());
}

void Tableau::spoil(const std::function<double()>& error, std::minstd_rand& random) {
    if (rowCount() > 0 && columnCount() > 0) {
        withRow(static_cast<int>(random() % rowCount()), [&]<typename Real>(Real* entries) {
            entries[random() % columnCount()] += static_cast<Real>(error());
        });
        costs()[random() % columnCount()] += error();
        basics_[random() % rowCount()].value += error();
    }
}

void Tableau::place(int column, bool preferUpper, Counts& counts) {
    Slot& slot = nonbasics_[column];
    const bool atUpper = isFinite(slot.upper) && (preferUpper || !isFinite(slot.lower));
    const double target = atUpper ? slot.upper : isFinite(slot.lower) ? slot.lower : slot.value;
    directions_[column] = slot.lower == slot.upper ? 0.0 : atUpper ? -1.0 : 1.0;
    if (const double change = target - slot.value; change != 0.0) {
        slot.value = target;
        objective_ += costs()[column] * change;
        withRow(0, [&](const auto* first) {
            for (std::size_t i = 0; i < basics_.size(); ++i) {
                basics_[i].value += first[(i * stride_) + column] * change;
            }
        });
        moved_ = true;
        counts.work += 10 + rowCount();
    }
}

void Tableau::flip(int column, Counts& counts) {
    place(column, directions()[column] > 0.0, counts);
}

void Tableau::follow(const Domain& domain, std::span<const int> changed, Counts& counts) {
    for (const int j : changed) {
        const int seat = seats_[j];
        Slot& slot = seat >= 0 ? nonbasics_[seat] : basics_[-1 - seat];
        slot.lower = domain.lower[j];
        slot.upper = domain.upper[j];
        if (seat >= 0) {
            place(seat, directions()[seat] < 0.0, counts);
        }
    }
    counts.work += 10 + (8 * std::ssize(changed));
}

void Tableau::addRow(const Model& model, int index, double activity, Counts& counts) {
    const Row& sides = model.lp.rows[index];
    seats_[model.columnCount() + index] = -1 - rowCount();
    basics_.push_back(slotOf(model.columnCount() + index, activity, sides.lower, sides.upper));
    resizeCells();
    absentRows_ -= model.isDense(index) && sides.cut ? 0 : 1;
    withRow(0, [&]<typename Real>(Real* first) {
        vectorised([&] {
            const std::size_t width = stride_;
            Real* added = first + ((basics_.size() - 1) * width);
            std::fill_n(added, width, 0);
            for (const Entry& entry : model.lp.matrix[index]) {
                const auto weight = static_cast<Real>(entry.value);
                if (const int seat = seats_[entry.index]; seat >= 0) {
                    added[seat] += weight;
                } else if (seat != absent) {
                    const Real* basic = first + ((-1 - seat) * width);
                    for (std::size_t k = 0; k < width; k += lanesOf<Real>) {
                        lanesAt(added + k) += weight * lanesAt(basic + k);
                    }
                    counts.work += 10 + blocks();
                }
            }
            basics_.back().norm = normOf(added, stride_);
        });
    });
    counts.work += 40 + (stride_ / 3) + (2 * std::ssize(model.lp.matrix[index]));
}

void Tableau::compact(const Model& model, double nearness, Counts& counts) {
    dropRows(model, nearness);
    dropColumns(model, counts);
    counts.work += 20 + rowCount() + columnCount();
}

void Tableau::dropRows(const Model& model, double nearness) {
    for (int i = rowCount() - 1; i >= 0; --i) {
        const Slot& slot = basics_[i];
        const int index = slot.variable - model.columnCount();
        if (index < 0) {
            continue;
        }
        const double slack = std::min(slot.value - slot.lower, slot.upper - slot.value);
        const bool needed = model.isDense(index) && !model.lp.rows[index].cut;
        if (slack <= nearness ||
            (needed && (rowCount() < fewRows || slack * slack < farSlack * slot.norm))) {
            continue;
        }
        absentRows_ += model.isDense(index) && !needed ? 0 : 1;
        seats_[slot.variable] = absent;
        if (i + 1 < rowCount()) {
            seats_[basics_.back().variable] = -1 - i;
            withRow(i, [&](auto* hole) {
                std::copy_n(hole + (std::size_t{1} * (rowCount() - 1 - i) * stride_), stride_,
                            hole);
            });
            basics_[i] = basics_.back();
        }
        basics_.pop_back();
    }
    resizeCells();
}

// An equation's column stays, although it is fixed: its reduced cost is the row's multiplier.
void Tableau::dropColumns(const Model& model, Counts& counts) {
    thread_local std::vector<int> storage;
    storage.resize(std::max(storage.size(), nonbasics_.size()));
    int* const kept = storage.data();
    int count = 0;
    for (int k = 0; k < columnCount(); ++k) {
        kept[count] = k;
        count +=
            std::max<int>(directions()[k] != 0.0, nonbasics_[k].variable >= model.columnCount());
    }
    const int width = padded(std::max(count, 1), blockLength());
    if (width > stride_ - std::max(stride_ / 8, 1)) {
        return;
    }
    const auto pack = [&](const auto* from, auto* to) {
        for (int k = 0; k < count; ++k) {
            to[k] = from[kept[k]];
        }
        std::fill(to + count, to + width, 0);
    };
    for (Numbers* line : {&costs_, &directions_}) {
        pack(line->data(), line->data());
        line->resize(width);
    }
    withRow(0, [&](auto* first) {
        vectorised([&] {
            for (std::size_t i = 0; i < basics_.size(); ++i) {
                pack(first + (i * stride_), first + (i * width));
                basics_[i].norm = normOf(first + (i * width), width);
            }
        });
    });
    for (const Slot& slot : nonbasics_) {
        seats_[slot.variable] = absent;
    }
    for (int k = 0; k < count; ++k) {
        nonbasics_[k] = nonbasics_[kept[k]];
        seats_[nonbasics_[k].variable] = k;
    }
    nonbasics_.resize(count);
    stride_ = width;
    resizeCells();
    counts.work += (2L + rowCount()) * width * 2 / 3;
}

void Tableau::resizeCells() {
    const std::size_t size = basics_.size() * stride_;
    single_ ? singles_.resize(size) : doubles_.resize(size);
}

void Tableau::useSinglePrecision() {
    const int width = padded(stride_, 2 * blockSize);
    singles_.resize(basics_.size() * width);
    std::fill_n(singles_.data(), basics_.size() * width, 0.0F);
    for (std::size_t i = 0; i < basics_.size(); ++i) {
        std::copy_n(doubles_.data() + (i * stride_), stride_, singles_.data() + (i * width));
    }
    doubles_ = {};
    costs_.resize(width, 0.0);
    directions_.resize(width, 0.0);
    stride_ = width;
    single_ = true;
}

void Tableau::aimFreeColumns(int index, double sign) {
    for (int k = 0; k < columnCount(); ++k) {
        if (!isFinite(nonbasics_[k].lower) && !isFinite(nonbasics_[k].upper)) {
            directions_[k] = std::copysign(1.0, sign * entry(index, k));
        }
    }
}

void Tableau::values(const Model& model, const Domain& domain, Numbers& all) const {
    all.resize(domain.lower.size() + model.rowCount());
    std::ranges::copy(domain.lower, all.begin());
    std::fill(all.begin() + model.columnCount(), all.end(), 0.0);
    for (const auto* slots : {&basics_, &nonbasics_}) {
        for (const Slot& slot : *slots) {
            all[slot.variable] = slot.value;
        }
    }
}

std::span<Entry> Tableau::multipliers(const Model& model, const Ray& ray,
                                      std::vector<Entry>& storage) const {
    const int columns = model.columnCount();
    const double share = ray.endless ? 0.0 : 1.0;
    const double* own = costs();
    storage.resize(std::max<std::size_t>(storage.size(), model.rowCount() + 1));
    Entry* const first = storage.data();
    Entry* next = first;
    for (int i = 0; i < model.rowCount(); ++i) {
        next->index = i;
        next += seats_[columns + i] >= 0 ? 1 : 0;
    }
    for (Entry& found : std::span(first, next)) {
        const int k = seats_[columns + found.index];
        found.value = (share * own[k]) - (ray.row >= 0 ? ray.step * entry(ray.row, k) : 0.0);
    }
    if (ray.row >= 0 && basics_[ray.row].variable >= columns) {
        *next++ = {.index = basics_[ray.row].variable - columns, .value = ray.step};
    }
    return {first, next};
}

} // namespace fastbranch::kernel
