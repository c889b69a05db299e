// Storage for a tableau's entries.
//
// Fresh pages cost more than the arithmetic on them, and a search frees and needs large blocks all
// the time. So they come in a few sizes with room to grow, and a thread keeps them for reuse
// within the scope of a `Recycling`.
#pragma once

#include <cstddef>
#include <cstring>
#include <utility>

namespace fastbranch::kernel {

class Recycling {
public:
    Recycling() noexcept;
    ~Recycling();
    Recycling(const Recycling&) = delete;
    Recycling& operator=(const Recycling&) = delete;
};

// Aligned to a cache line.
struct Block {
    void* first = nullptr;
    std::size_t bytes = 0;
};
Block takeBlock(std::size_t leastBytes);
void giveBack(Block block) noexcept;

template <typename Real> class Cells {
public:
    Cells() = default;
    Cells(const Cells& other) { *this = other; }
    Cells(Cells&& other) noexcept
        : block_(std::exchange(other.block_, {})), size_(std::exchange(other.size_, 0)) {}
    ~Cells() { giveBack(block_); }

    Cells& operator=(const Cells& other) {
        if (this != &other) {
            size_ = 0;
            resize(other.size_);
            copy(other.block_, size_);
        }
        return *this;
    }
    Cells& operator=(Cells&& other) noexcept {
        std::swap(block_, other.block_);
        std::swap(size_, other.size_);
        return *this;
    }

    // New entries have no value yet.
    void resize(std::size_t size) {
        if (size * sizeof(Real) > block_.bytes) {
            const Block old = std::exchange(block_, takeBlock(size * sizeof(Real)));
            copy(old, size_);
            giveBack(old);
        }
        size_ = size;
    }

    [[nodiscard]] Real* data() { return static_cast<Real*>(block_.first); }
    [[nodiscard]] const Real* data() const { return static_cast<const Real*>(block_.first); }
    [[nodiscard]] std::size_t bytes() const { return block_.bytes; }

private:
    void copy(const Block& from, std::size_t count) {
        if (count > 0) {
            std::memcpy(block_.first, from.first, count * sizeof(Real));
        }
    }

    Block block_;
    std::size_t size_ = 0;
};

} // namespace fastbranch::kernel
