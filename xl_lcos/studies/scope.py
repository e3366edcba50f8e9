"""What a report covers."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..inputs.data_sets import DataSet
from ..inputs.schmidt import APPLICATIONS
from ..inputs.tables import SHIPPED, Inputs
from ..models.errors import InputError
from .monte_carlo import DRAWS, SEED
from .selection import select

_USUAL_YEAR = 2030


@dataclass(frozen=True)
class Scope:
    data_set: DataSet
    technologies: tuple[str, ...]
    applications: tuple[str, ...]
    years: tuple[int, ...]
    # Unless the user chose some, the sheets also pick up rows that are added later.
    all_technologies: bool
    all_applications: bool
    draws: int
    seed: int

    @property
    def focus_year(self) -> int:
        """The year of the headline and of the charts that show one year."""
        return min(self.years, key=lambda year: abs(year - _USUAL_YEAR))

    @property
    def usual_technology(self) -> str:
        """The one that examples start from."""
        return "Lithium-ion" if "Lithium-ion" in self.technologies else self.technologies[0]

    @property
    def key_years(self) -> list[int]:
        return sorted({self.years[0], self.focus_year, self.years[-1]})


def choose_scope(
    data_set: str | None = None,
    technologies: Sequence[str] | None = None,
    applications: Sequence[str] | None = None,
    years: Sequence[int] | None = None,
    draws: int | None = None,
    seed: int | None = None,
    inputs: Inputs = SHIPPED,
) -> Scope:
    chosen = select(data_set, technologies or None, applications or None, years or None, inputs)
    for what, found, table in (
        ("technology", chosen.technologies, chosen.data_set.table),
        ("application", chosen.applications, APPLICATIONS),
    ):
        if not found:
            raise InputError(f"the table {table.title!r} on the {table.sheet} sheet lists no {what}; add one")
    covered = [y for y in chosen.years if any(chosen.data_set.covers(t, y, inputs) for t in chosen.technologies)]
    return Scope(
        chosen.data_set,
        tuple(chosen.technologies),
        tuple(chosen.applications),
        tuple(covered),
        all_technologies=not technologies,
        all_applications=not applications,
        draws=int(DRAWS.checked(draws)),
        seed=int(SEED.checked(seed)),
    )
