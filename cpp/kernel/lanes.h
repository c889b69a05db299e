// Vector arithmetic. The width is fixed and nothing is fused, so every processor gets the same
// bits.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

// These functions are always inlined, so no vector is ever passed.
#pragma GCC diagnostic ignored "-Wpsabi"

namespace fastbranch::kernel {

inline constexpr int laneCount = 4;
inline constexpr int blockSize = 2 * laneCount; // arrays are padded to whole blocks

using Lanes [[gnu::vector_size(32)]] = double;
using Bits [[gnu::vector_size(32)]] = std::int64_t;

constexpr int padded(int count) { return (count + blockSize - 1) / blockSize * blockSize; }

[[gnu::always_inline]] inline Lanes& lanesAt(double* first) {
    return *reinterpret_cast<Lanes*>(first);
}
[[gnu::always_inline]] inline const Lanes& lanesAt(const double* first) {
    return *reinterpret_cast<const Lanes*>(first);
}
[[gnu::always_inline]] inline Lanes spread(double value) {
    return Lanes{value, value, value, value};
}
[[gnu::always_inline]] inline Lanes larger(const Lanes& a, const Lanes& b) { return a > b ? a : b; }
[[gnu::always_inline]] inline Lanes smaller(const Lanes& a, const Lanes& b) {
    return a < b ? a : b;
}
[[gnu::always_inline]] inline Lanes magnitude(const Lanes& a) { return larger(a, -a); }
[[gnu::always_inline]] inline double sumOf(const Lanes& a) { return (a[0] + a[2]) + (a[1] + a[3]); }
[[gnu::always_inline]] inline double largestOf(const Lanes& a) {
    const Lanes halves = larger(a, __builtin_shufflevector(a, a, 2, 3, 0, 1));
    return larger(halves, __builtin_shufflevector(halves, halves, 1, 0, 3, 2))[0];
}

[[gnu::always_inline]] inline double dot(const double* a, const double* b, int width) {
    Lanes low{};
    Lanes high{};
    for (int k = 0; k < width; k += blockSize) {
        low += lanesAt(a + k) * lanesAt(b + k);
        high += lanesAt(a + k + laneCount) * lanesAt(b + k + laneCount);
    }
    return sumOf(low + high);
}

// Of a tableau's row, squared, with the 1 of its basic variable.
[[gnu::always_inline]] inline float normOf(const double* row, int width) {
    return static_cast<float>(1.0 + dot(row, row, width));
}

// Starts on a cache line, and leaves new elements unwritten.
template <typename T> struct LineAllocator {
    using value_type = T;
    static constexpr std::align_val_t line{64};

    T* allocate(std::size_t count) {
        return static_cast<T*>(operator new(count * sizeof(T), line));
    }
    void deallocate(T* first, std::size_t /*count*/) { operator delete(first, line); }
    void construct(T* /*element*/) {}
    bool operator==(const LineAllocator&) const = default;
};
using Numbers = std::vector<double, LineAllocator<double>>;

#ifdef __x86_64__
inline bool hasAvx2() noexcept {
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2");
}
inline bool usesAvx2 = hasAvx2();

template <typename Body> [[gnu::target("avx2"), gnu::flatten]] auto withAvx2(Body& body) {
    return body();
}

// Runs `body` as compiled for the best instructions that this processor has.
template <typename Body> auto vectorised(Body body) { return usesAvx2 ? withAvx2(body) : body(); }
#else
inline bool hasAvx2() noexcept { return false; }
inline bool usesAvx2 = false;

template <typename Body> auto vectorised(Body body) { return body(); }
#endif

} // namespace fastbranch::kernel
