"""One published figure set beside ours."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

MATCHES = "matches"
KNOWN_DIFFERENCE = "differs for a known reason"
ASSUMED_INPUTS = "rests on assumed inputs"
LOST = "EXPECTED MATCH LOST"
MONEY_TOLERANCE = 0.005


@dataclass(frozen=True)
class Comparison:
    """`expected` and `reason` come from data/published_*.csv; `agrees` is computed on every run."""

    source: str
    figure: str  # what is compared and where it is printed, in words
    unit: str
    published: float | str
    ours: float | str
    agrees: bool
    expected: str  # MATCHES, KNOWN_DIFFERENCE or ASSUMED_INPUTS
    reason: str

    @property
    def verdict(self) -> str:
        if self.expected == MATCHES:
            return MATCHES if self.agrees else LOST
        return self.expected


def compared(source: str, figure: str, line: Mapping[str, str], ours: float | str, agrees: bool) -> Comparison:
    """Ours beside a line of data/published_*.csv. What is published is a number, or words such as "below 5"."""
    try:
        published: float | str = float(line["published"])
    except ValueError:
        published = line["published"]
    return Comparison(source, figure, line["unit"], published, ours, agrees, line["expected"], line["reason"])


def agrees_with(printed: str, ours: float, tolerance: float = 0) -> bool:
    """Whether `ours` rounds to the printed figure, or is within the relative `tolerance` of it."""
    half_last_digit = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    return bool(abs(ours - float(printed)) <= max(half_last_digit, tolerance * abs(float(printed))))
