"""Street addresses, as people type them."""

import re

from mvdds_ops.atlas.street_names import words_of

UNIT = re.compile(r"(#|\b(apt|apartment|unit|suite|ste|lot)\b).*", re.IGNORECASE)


def street_key(address: str) -> str:
    """The house number and street in one spelling, without the unit or what follows a comma."""
    return " ".join(words_of(UNIT.sub("", re.split(r"[,\n]", address)[0])))
