"""Units of voltage, as files spell them."""

import re
import unicodedata

from bids_ictohub.dataset.formats.stored import number_in

# μ in UTF-8, Shift JIS and code page 437, each taken for Latin-1.
_GARBLED_MICRO = re.compile("Âµ|Î¼|\x83Ê|ƒÊ|æ")
_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "μ": 1.0, "mu": 1.0, "micro": 1.0, "n": 1e-3, "nano": 1e-3}
_VOLTAGE = re.compile(rf"(\d[\d.,]*(?:e[-+]?\d+)?)?({'|'.join(_PREFIXES)})v(?:olts?)?")


def microvolts_per(unit: str) -> float | None:
    """`None` if it is no known unit of voltage."""
    text = unicodedata.normalize("NFKC", _GARBLED_MICRO.sub("u", unit)).lower()
    match = _VOLTAGE.fullmatch(re.sub(r"[\s_\[\]()]|(?<=[a-z]{2})-", "", text))
    factor = number_in(match[1] or "1") if match else None
    return factor * _PREFIXES[match[2]] if match and factor else None
