"""The built-in instance families."""

from typing import Any

from fastbranch._base.documents import naming
from fastbranch._base.errors import unknown
from fastbranch._instances.families.cauction import CombinatorialAuction
from fastbranch._instances.families.facility import FacilityLocation
from fastbranch._instances.families.family import Family
from fastbranch._instances.families.indset import IndependentSet
from fastbranch._instances.families.mkp import Knapsacks
from fastbranch._instances.families.setcover import SetCover

FAMILIES: dict[str, type[Family]] = {
    "mkp": Knapsacks,
    "setcover": SetCover,
    "cauction": CombinatorialAuction,
    "facility": FacilityLocation,
    "indset": IndependentSet,
}


def parse_family(text: str) -> Family:
    """Reads `family`, `family:variant` or `family:variant,name=value,...`."""
    name, _, options = text.partition(":")
    if name not in FAMILIES:
        raise unknown("family", name, FAMILIES)
    family = FAMILIES[name]
    variant: dict[str, Any] = {}
    given: dict[str, Any] = {}
    with naming(text):
        for option in filter(None, map(str.strip, options.split(","))):
            key, equals, value = option.partition("=")
            if equals:
                given[key.strip()] = value.strip()
            elif option in family.VARIANTS:
                variant = family.VARIANTS[option]
            else:
                raise unknown("size", option, family.VARIANTS)
        return family(**variant | given)
