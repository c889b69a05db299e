"""Short texts that a process and its forks can all post, and read."""

import mmap
import zlib

_SLOTS, _SLOT_SIZE = 256, 1024


class Noticeboard:
    """A hash table in shared memory. It has no lock, which a killed worker could take with it."""

    def __init__(self) -> None:
        self._memory = mmap.mmap(-1, _SLOTS * _SLOT_SIZE)

    def post(self, text: str) -> None:
        """A full board drops it."""
        content = text.encode(errors="replace")[:_SLOT_SIZE].ljust(_SLOT_SIZE, b"\0")
        first = zlib.crc32(content)
        for slot in range(first, first + _SLOTS):
            start = slot % _SLOTS * _SLOT_SIZE
            if not self._memory[start] or self._memory[start : start + _SLOT_SIZE] == content:
                self._memory[start : start + _SLOT_SIZE] = content
                return

    def texts(self) -> list[str]:
        starts = (start for start in range(0, len(self._memory), _SLOT_SIZE) if self._memory[start])
        slots = (self._memory[start : start + _SLOT_SIZE] for start in starts)
        return sorted({slot.rstrip(b"\0").decode(errors="replace") for slot in slots})
