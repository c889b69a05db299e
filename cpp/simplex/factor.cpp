#include "simplex/factor.h"

namespace fastbranch::kernel {
namespace {

enum class Order : std::uint8_t { rising, falling };

// Substitution that visits only the nonzeros. Without `alive`, all positions take part.
template <Order order>
void substitute(const Triangle& triangle, const Bitmap* alive, Scatter& vector, Counts& counts) {
    using Word = Bitmap::Word;
    const auto used = triangle.used.words();
    const auto marks = vector.marks().words();
    long long work = std::ssize(used);
    for (std::size_t step = 0; step < used.size(); ++step) {
        const std::size_t w = order == Order::rising ? step : used.size() - 1 - step;
        Word waiting = used[w] & (alive != nullptr ? alive->words()[w] : ~Word{0});
        while (const Word ready = marks[w] & waiting) {
            const auto bit = static_cast<unsigned>(
                order == Order::rising ? std::countr_zero(ready) : std::bit_width(ready) - 1);
            waiting ^= Word{1} << bit;
            const auto k = static_cast<int>((w * Bitmap::wordBits) + bit);
            if (const double value = vector[k]; std::abs(value) > Scatter::tiny) {
                vector.add(triangle.lists[k], -value);
                work += 16 + std::ssize(triangle.lists[k]);
            }
        }
    }
    counts.work += work;
}

void copyInto(Packed* packed, const Scatter& vector, int capacity, Counts& counts) {
    if (packed != nullptr) {
        packed->start(capacity);
        vector.each([&](int k, double value) { packed->add(k, value); });
        counts.work += (capacity / 64) + (4 * packed->size());
    }
}

} // namespace

Factor::Factor(std::shared_ptr<const Lu> lu) : lu_(std::move(lu)) {
    alive_.resize(capacity());
    for (int k = 0; k < lu_->size(); ++k) {
        alive_.set(k);
    }
}

std::size_t Factor::bytes() const {
    return (lu_ ? lu_->bytes() : 0) + bytesOf(updates_) + spikes_.bytes() + etas_.bytes();
}

bool Factor::isStale(double part) const {
    return updates() >= part * mostUpdates ||
           static_cast<double>(overhead_) > part * static_cast<double>(lu_->work);
}

void Factor::solve(Scatter& vector, Packed* spike, Counts& counts) const {
    const int first = lu_->size();
    substitute<Order::rising>(lu_->lowerByColumn, nullptr, vector, counts);
    for (int u = 0; u < updates(); ++u) {
        const double value = vector.dot(etas_[u]);
        vector.take(updates_[u].left);
        if (std::abs(value) > Scatter::tiny) {
            vector.add(first + u, value);
        }
    }
    copyInto(spike, vector, capacity(), counts);
    for (int u = updates() - 1; u >= 0; --u) {
        if (const double value = vector[first + u];
            std::abs(value) > Scatter::tiny && alive_.has(first + u)) {
            vector.add(spikes_[u], -value);
            counts.work += 16 + std::ssize(spikes_[u]);
        }
    }
    substitute<Order::falling>(lu_->upperByColumn, &alive_, vector, counts);
    clearRetired(vector);
    counts.work += 20 + (12L * updates()) + (etas_.entries() * 3 / 4);
}

void Factor::solveTransposed(Scatter& vector, Packed* eta, Counts& counts) const {
    const int first = lu_->size();
    substitute<Order::rising>(lu_->upperByRow, &alive_, vector, counts);
    clearRetired(vector);
    for (int u = 0; u < updates(); ++u) {
        if (const double value = alive_.has(first + u) ? vector.dot(spikes_[u]) : 0.0;
            std::abs(value) > Scatter::tiny) {
            vector.add(first + u, -value);
        }
    }
    copyInto(eta, vector, capacity(), counts);
    for (int u = updates() - 1; u >= 0; --u) {
        if (const double value = vector.take(first + u); std::abs(value) > Scatter::tiny) {
            vector.add(etas_[u], value);
            counts.work += 16 + std::ssize(etas_[u]);
        }
    }
    substitute<Order::falling>(lu_->lowerByRow, nullptr, vector, counts);
    counts.work += 20 + (12L * updates()) + (spikes_.entries() * 3 / 4);
}

void Factor::clearRetired(Scatter& vector) const {
    for (const Update& update : updates_) {
        vector.take(update.left);
    }
}

// The eta combines the rows of the upper factor into one that is zero but for the new column.
int Factor::update(int left, int entering, double pivot, std::span<const Entry> spike,
                   std::span<const Entry> eta) {
    const int position = lu_->size() + updates();
    updates_.push_back({.left = left, .variable = entering, .inverse = 1.0 / pivot});
    for (const auto& [k, value] : spike) {
        if (k != left) {
            spikes_.add({.index = k, .value = value / pivot});
        }
    }
    spikes_.endList();
    std::ranges::for_each(eta, [this](Entry entry) { etas_.add(entry); });
    etas_.endList();
    alive_.reset(left);
    alive_.set(position);
    overhead_ += (25L * updates()) + (2 * updatesEntries());
    return position;
}

} // namespace fastbranch::kernel
