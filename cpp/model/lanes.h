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

using Lanes [[gnu::vector_size(32)]] = double;
using SingleLanes [[gnu::vector_size(32)]] = float;
using Bits [[gnu::vector_size(32)]] = std::uint64_t;

template <typename Real> inline constexpr int lanesOf = 32 / sizeof(Real);
inline constexpr int laneCount = lanesOf<double>;
inline constexpr int blockSize = 2 * laneCount;

// Arrays are padded to whole blocks of two vectors.
constexpr int padded(int count, int block = blockSize) {
    return (count + block - 1) / block * block;
}

[[gnu::always_inline]] inline Lanes& lanesAt(double* first) {
    return *reinterpret_cast<Lanes*>(first);
}
[[gnu::always_inline]] inline const Lanes& lanesAt(const double* first) {
    return *reinterpret_cast<const Lanes*>(first);
}
[[gnu::always_inline]] inline SingleLanes& lanesAt(float* first) {
    return *reinterpret_cast<SingleLanes*>(first);
}
[[gnu::always_inline]] inline const SingleLanes& lanesAt(const float* first) {
    return *reinterpret_cast<const SingleLanes*>(first);
}
template <typename Real> [[gnu::always_inline]] inline Lanes doublesAt(const Real* first) {
    return Lanes{first[0], first[1], first[2], first[3]};
}
[[gnu::always_inline]] inline Lanes spread(double value) {
    return Lanes{value, value, value, value};
}
template <typename Vector>
[[gnu::always_inline]] inline Vector larger(const Vector& a, const Vector& b) {
    return a > b ? a : b;
}
template <typename Vector> [[gnu::always_inline]] inline Vector magnitude(const Vector& a) {
    return larger(a, -a);
}
[[gnu::always_inline]] inline double sumOf(const Lanes& a) { return (a[0] + a[2]) + (a[1] + a[3]); }
[[gnu::always_inline]] inline double sumOf(const SingleLanes& a) {
    using Half [[gnu::vector_size(16)]] = float;
    const Half half = Half{a[0], a[1], a[2], a[3]} + Half{a[4], a[5], a[6], a[7]};
    return (half[0] + half[2]) + (half[1] + half[3]);
}
[[gnu::always_inline]] inline double largestOf(const Lanes& a) {
    using Half [[gnu::vector_size(16)]] = double;
    const Half half = larger(Half{a[0], a[1]}, Half{a[2], a[3]});
    return half[0] > half[1] ? half[0] : half[1];
}

template <typename Real>
[[gnu::always_inline]] inline double dot(const Real* a, const Real* b, int width) {
    decltype(+lanesAt(a)) low{};
    decltype(low) high{};
    for (int k = 0; k < width; k += 2 * lanesOf<Real>) {
        low += lanesAt(a + k) * lanesAt(b + k);
        high += lanesAt(a + k + lanesOf<Real>) * lanesAt(b + k + lanesOf<Real>);
    }
    return sumOf(low + high);
}

// Of a tableau's row, squared, with the 1 of its basic variable.
template <typename Real> [[gnu::always_inline]] inline float normOf(const Real* row, int width) {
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
