// The exchange step, where the kernel spends most of its time on all but the smallest programs.
#include "simplex/tableau.h"

namespace fastbranch::kernel {
namespace {

template <typename Real> using Vector = decltype(+lanesAt(std::declval<Real*>()));

// Scales the pivot row and clears its noise. Lists where its nonzero blocks start.
template <typename Real> int prepare(Real* row, int width, Real factor, Real zero, int* blocks) {
    int count = 0;
    for (int k = 0; k < width; k += 2 * lanesOf<Real>) {
        Vector<Real> any{};
        for (const int at : {k, k + lanesOf<Real>}) {
            const Vector<Real> kept =
                magnitude(lanesAt(row + at)) > zero ? lanesAt(row + at) : Vector<Real>{};
            lanesAt(row + at) = factor * kept;
            any += kept * kept;
        }
        blocks[count] = k;
        count += sumOf(any) > 0.0 ? 1 : 0;
    }
    return count;
}

// target += factor * source. Returns the squared norm of the result.
template <typename Real> double addWhole(Real* target, const Real* source, Real factor, int width) {
    constexpr int half = lanesOf<Real>;
    Vector<Real> low{};
    Vector<Real> high{};
    for (int k = 0; k < width; k += 2 * half) {
        const auto first = lanesAt(target + k) + (factor * lanesAt(source + k));
        const auto second = lanesAt(target + k + half) + (factor * lanesAt(source + k + half));
        lanesAt(target + k) = first;
        lanesAt(target + k + half) = second;
        low += first * first;
        high += second * second;
    }
    return sumOf(low + high);
}

// The same on some blocks. Returns by how much the squared norm grew.
template <typename Real>
double addBlocks(Real* target, const Real* source, Real factor, std::span<const int> blocks) {
    Vector<Real> growth{};
    const auto add = [&](int at) {
        const auto old = lanesAt(target + at);
        const auto sum = lanesAt(target + at) = old + (factor * lanesAt(source + at));
        growth += (sum * sum) - (old * old);
    };
    for (const int k : blocks) {
        add(k);
        add(k + lanesOf<Real>);
    }
    return sumOf(growth);
}

} // namespace

void Tableau::pivot(int row, int column, bool toUpper, Counts& counts) {
    Slot& leaving = basics_[row];
    Slot& entering = nonbasics_[column];
    const double bound = toUpper ? leaving.upper : leaving.lower;
    const double change = (bound - leaving.value) / entry(row, column);
    objective_ += costs_[column] * change;
    entering.value += change;
    leaving.value = bound;
    directions_[column] = leaving.lower == leaving.upper ? 0.0 : toUpper ? -1.0 : 1.0;
    std::swap(seats_[leaving.variable], seats_[entering.variable]);
    std::swap(leaving, entering);
    withRow(
        0, [&](auto* first) { vectorised([&] { exchange(first, row, column, change, counts); }); });
    moved_ = true;
    ++counts.pivots;
}

template <typename Real>
void Tableau::exchange(Real* first, int row, int column, double change, Counts& counts) {
    const int width = stride_;
    const int height = rowCount();
    thread_local std::vector<int> storage;
    storage.resize(std::max<std::size_t>(storage.size(), height + width));
    int* const touched = storage.data();
    int* const starts = touched + height;
    const auto zero = static_cast<Real>(tolerances().zero);
    int count = 0;
    for (int i = 0; i < height; ++i) {
        const Real entry = first[(std::size_t{1} * i * width) + column];
        touched[count] = i;
        count += static_cast<int>(std::abs(entry) > zero) * static_cast<int>(i != row);
    }
    // Each row's entry f in this column becomes f * inverse, by the same sum as its other entries.
    Real* const source = first + (std::size_t{1} * row * width);
    const Real inverse = 1 / source[column];
    source[column] -= 1;
    const std::span<const int> used(starts, prepare(source, width, -inverse, zero, starts));
    const bool sparse = 3 * std::ssize(used) < 2L * blocks();
    Slot* const slots = basics_.data();
    for (const int i : std::span(touched, count)) {
        Real* const target = first + (std::size_t{1} * i * width);
        const Real factor = target[column];
        slots[i].value += factor * change;
        const double norm = sparse ? slots[i].norm + addBlocks(target, source, factor, used)
                                   : 1.0 + addWhole(target, source, factor, width);
        slots[i].norm = static_cast<float>(std::max(norm, 1.0));
    }
    double* const costs = costs_.data();
    const double cost = costs[column];
    for (int k = 0; k < width; k += laneCount) {
        lanesAt(costs + k) += cost * doublesAt(source + k);
    }
    costs[column] = cost * inverse;
    source[column] = inverse;
    slots[row].norm = normOf(source, width);
    const long long length = sparse ? 2 * std::ssize(used) : 4 * blocks() / 3;
    constexpr long long cachedBlocks =
        16'000; // in a larger tableau, each row's entry is a cache miss
    const long long forARow = 1LL * height * blocks() > cachedBlocks ? 6 : 2;
    counts.work += 60 + (forARow * height) + (width / 2) + (count * (4 + length));
    counts.products += 2LL * lanesOf<Real> * count * (sparse ? std::ssize(used) : blocks());
}

} // namespace fastbranch::kernel
