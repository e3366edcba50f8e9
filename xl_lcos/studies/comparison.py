"""One published figure set beside ours."""

from dataclasses import dataclass

MATCHES = "matches"
KNOWN_DIFFERENCE = "differs for a known reason"
ASSUMED_INPUTS = "rests on assumed inputs"
LOST = "EXPECTED MATCH LOST"


@dataclass(frozen=True)
class Comparison:
    """`expected` and `reason` come from data/published_*.csv; `agrees` is computed on every run."""

    source: str
    figure: str  # what is compared and where it is printed, in words
    unit: str
    published: float | str
    ours: float | str
    agrees: bool
    expected: str = MATCHES  # or KNOWN_DIFFERENCE, or ASSUMED_INPUTS
    reason: str = ""

    @property
    def verdict(self) -> str:
        if self.expected == MATCHES:
            return MATCHES if self.agrees else LOST
        return self.expected
