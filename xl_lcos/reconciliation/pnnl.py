"""PNNL's printed results beside ours."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from xl_lcos.models.scaling import efficiency_loss
from xl_lcos.sources.tables import data_lines
from xl_lcos.studies import pnnl

from .comparison import MONEY_TOLERANCE, Comparison, agrees_with, compared

SOURCE = "PNNL 2019"
# The only cell whose own efficiency and life the report gives (section 4.3.11.3).
_CAPACITOR_DC_EFFICIENCY, _CAPACITOR_LIFE_YEARS = 0.96, 16


def _ours() -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Our figures by technology, case (a year or a duration) and quantity."""
    degradation = pnnl.degradation_table()
    degradation["efficiency_kept"] = degradation["last_year_efficiency"] / degradation["first_year_efficiency"]
    for table, case in (
        (pnnl.pnnl_costs(), "{year}"),
        (degradation, "{year}"),
        (pnnl.scaling_table(), "2018"),
        (pnnl.duration_table(), "{duration_hours:g} hours"),
    ):
        for row in table.to_dict("records"):
            for quantity, value in row.items():
                yield (row["technology"], case.format_map(row), quantity), value
    loss = efficiency_loss(_CAPACITOR_DC_EFFICIENCY, _CAPACITOR_LIFE_YEARS)
    yield ("Supercapacitor", "2018", "resistive_efficiency_loss"), loss


def comparisons() -> list[Comparison]:
    figures = dict(_ours())
    found = []
    for line in data_lines("published_pnnl"):
        ours = float(figures[line["technology"], line["case"], line["quantity"]])
        figure = f"{line['technology']}, {line['case']}: {line['figure']} ({line['printed_in']})"
        agrees = agrees_with(line["published"], ours, MONEY_TOLERANCE if line["unit"].startswith("USD") else 0)
        found.append(compared(SOURCE, figure, line, ours, agrees))
    return found
