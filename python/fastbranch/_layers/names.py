"""Names that SCIP's CIP reader takes back: distinct, and as near to the user's as can be."""

import re
from collections import Counter

# The parsers look for these even inside a name.
_AWKWARD = re.compile(r"[^\w\[\](){},.:+\-*/'@!$%&^|? ]|\[(?=free\])")
_AWKWARD_IF_NESTED = re.compile(r"\W")
_LONGEST = 200  # of up to four bytes each; SCIP's buffers hold 1,024


def repaired(given: list[bytes], unnamed: str, *, nested: bool) -> list[str]:
    """`nested`: for constraints within constraints, which SCIP splits at commas and brackets."""
    awkward = _AWKWARD_IF_NESTED if nested else _AWKWARD
    originals = [name.decode(errors="replace") for name in given]
    names = [awkward.sub("_", name)[:_LONGEST] or unnamed for name in originals]
    # A name that needs no repair has the first claim.
    owners: dict[str, int] = {}
    for index in sorted(range(len(names)), key=lambda index: names[index] != originals[index]):
        owners.setdefault(names[index], index)
    copies: Counter[str] = Counter()
    for index, name in enumerate(names):
        while owners.setdefault(names[index], index) != index:
            copies[name] += 1
            names[index] = f"{name}_{copies[name] + 1}"
    return names
