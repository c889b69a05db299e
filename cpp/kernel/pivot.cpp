// The exchange step, where the kernel spends most of its time on all but the smallest programs.
#include "kernel/tableau.h"

namespace fastbranch::kernel {
namespace {

constexpr double negligible = 1e-12;

// Scales the pivot row and clears its noise. Lists where its nonzero blocks start.
int prepare(double* row, int width, double factor, int* blocks) {
    int count = 0;
    for (int k = 0; k < width; k += blockSize) {
        Lanes any{};
        for (const int at : {k, k + laneCount}) {
            const Lanes size = magnitude(lanesAt(row + at));
            lanesAt(row + at) = size > negligible ? factor * lanesAt(row + at) : Lanes{};
            any = larger(any, size);
        }
        blocks[count] = k;
        count += largestOf(any) > negligible ? 1 : 0;
    }
    return count;
}

// target += factor * source. Returns the squared norm of the result.
double addWhole(double* target, const double* source, double factor, int width) {
    Lanes low{};
    Lanes high{};
    for (int k = 0; k < width; k += blockSize) {
        const Lanes first = lanesAt(target + k) + (factor * lanesAt(source + k));
        const Lanes second =
            lanesAt(target + k + laneCount) + (factor * lanesAt(source + k + laneCount));
        lanesAt(target + k) = first;
        lanesAt(target + k + laneCount) = second;
        low += first * first;
        high += second * second;
    }
    return sumOf(low + high);
}

// The same on some blocks. Returns by how much the squared norm grew.
double addBlocks(double* target, const double* source, double factor, std::span<const int> blocks) {
    Lanes growth{};
    for (const int k : blocks) {
        const Lanes first = lanesAt(target + k);
        const Lanes second = lanesAt(target + k + laneCount);
        const Lanes newFirst = first + (factor * lanesAt(source + k));
        const Lanes newSecond = second + (factor * lanesAt(source + k + laneCount));
        lanesAt(target + k) = newFirst;
        lanesAt(target + k + laneCount) = newSecond;
        growth += ((newFirst * newFirst) - (first * first)) +
                  ((newSecond * newSecond) - (second * second));
    }
    return sumOf(growth);
}

} // namespace

void Tableau::pivot(int index, int column, bool toUpper, Counts& counts) {
    thread_local std::vector<int> storage;
    storage.resize(std::max<std::size_t>(storage.size(), rowCount() + stride_));
    int* const touched = storage.data();
    int* const blocks = touched + rowCount();

    Slot& leaving = basics_[index];
    Slot& entering = nonbasics_[column];
    double* const source = row(index);
    const double inverse = 1.0 / source[column];
    const double bound = toUpper ? leaving.upper : leaving.lower;
    const double change = (bound - leaving.value) * inverse;
    objective_ += costs()[column] * change;
    entering.value += change;
    leaving.value = bound;
    line(1)[column] = leaving.lower == leaving.upper ? 0.0 : toUpper ? -1.0 : 1.0;
    std::swap(seats_[leaving.variable], seats_[entering.variable]);
    std::swap(leaving, entering);

    // Each row's entry f in this column becomes f * inverse, by the same sum as its other entries.
    source[column] -= 1.0;
    vectorised([&] {
        const int width = stride_;
        const int height = rowCount();
        double* const first = row(0);
        Slot* const slots = basics_.data();
        int count = 0;
        for (int i = 0; i < height; ++i) {
            const double entry = first[(std::size_t{1} * i * width) + column];
            touched[count] = i;
            count += static_cast<int>(std::abs(entry) > negligible) & static_cast<int>(i != index);
        }
        const std::span<const int> used(blocks, prepare(source, width, -inverse, blocks));
        const bool sparse = 3 * std::ssize(used) * blockSize < 2L * width;
        for (const int i : std::span(touched, count)) {
            double* const target = first + (std::size_t{1} * i * width);
            const double factor = target[column];
            slots[i].value += factor * change;
            const double norm = sparse ? slots[i].norm + addBlocks(target, source, factor, used)
                                       : 1.0 + addWhole(target, source, factor, width);
            slots[i].norm = static_cast<float>(std::max(norm, 1.0));
        }
        const double cost = costs()[column];
        addWhole(costs(), source, cost, width);
        costs()[column] = cost * inverse;
        source[column] = inverse;
        slots[index].norm = normOf(source, width);
        const long long length = sparse ? 2 * std::ssize(used) : width / 6;
        counts.work += 60 + (2 * height) + (width / 2) + (count * (4 + length));
    });
    moved_ = true;
    ++counts.pivots;
}

} // namespace fastbranch::kernel
