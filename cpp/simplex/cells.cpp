#include "simplex/cells.h"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <bit>
#include <new>

namespace fastbranch::kernel {
namespace {

constexpr std::size_t cacheLine = 64;
constexpr std::size_t hugePage = std::size_t{1} << 21U;
constexpr std::size_t leastKept = std::size_t{1} << 16U;
constexpr std::size_t mostKept = std::size_t{1} << 27U; // in all

// Each thread has its own, so no lock can be held across a fork.
struct Spares {
    int users = 0;
    std::size_t bytes = 0;
    std::size_t count = 0;
    std::array<Block, 128> blocks;
};
thread_local Spares spares;

std::align_val_t alignmentOf(std::size_t bytes) {
    return std::align_val_t{bytes >= hugePage ? hugePage : cacheLine};
}

void release(Block block) { operator delete(block.first, alignmentOf(block.bytes)); }

} // namespace

Recycling::Recycling() noexcept { ++spares.users; }

Recycling::~Recycling() {
    if (--spares.users == 0) {
        std::for_each_n(spares.blocks.begin(), std::exchange(spares.count, 0), release);
        spares.bytes = 0;
    }
}

Block takeBlock(std::size_t leastBytes) {
    const std::size_t roomy = leastBytes + (leastBytes / 8) + cacheLine;
    const std::size_t step = std::max(std::bit_floor(roomy) / 2, cacheLine);
    const std::size_t bytes = (roomy + step - 1) / step * step;
    for (std::size_t k = bytes >= leastKept ? spares.count : 0; k-- > 0;) {
        if (const Block block = spares.blocks.at(k);
            bytes <= block.bytes && block.bytes <= 2 * bytes) {
            spares.blocks.at(k) = spares.blocks.at(--spares.count);
            spares.bytes -= block.bytes;
            return block;
        }
    }
    const Block block{.first = operator new(bytes, alignmentOf(bytes)), .bytes = bytes};
    if (bytes >= hugePage) {
        madvise(block.first, bytes, MADV_HUGEPAGE);
    }
    return block;
}

void giveBack(Block block) noexcept {
    if (spares.users > 0 && block.bytes >= leastKept && spares.bytes + block.bytes <= mostKept &&
        spares.count < spares.blocks.size()) {
        spares.blocks[spares.count++] = block;
        spares.bytes += block.bytes;
    } else if (block.first != nullptr) {
        release(block);
    }
}

} // namespace fastbranch::kernel
