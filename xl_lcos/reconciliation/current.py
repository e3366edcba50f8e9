"""The current publishers' printed totals, rebuilt from our inputs."""

from xl_lcos.models import common_inputs as p
from xl_lcos.sources.case import plain_values, with_duty
from xl_lcos.sources.registry import find_data_set
from xl_lcos.sources.tables import data_lines

from .comparison import MONEY_TOLERANCE, Comparison, agrees_with, compared

_FIGURES = {"per_kw": "investment per kW", "per_kwh": "investment per kWh", "om": "fixed O&M"}


def comparisons() -> list[Comparison]:
    found = []
    for line in data_lines("published_current"):
        source, hours = find_data_set(line["data_set"], None, line["estimate"]), float(line["duration_hours"])
        case = with_duty(plain_values(source.technology(line["technology"], int(line["year"]))), hours, 1)
        per_kw = case[p.capex_per_kw.name] + case[p.capex_per_kwh.name] * hours
        ours = float({"per_kw": per_kw, "per_kwh": per_kw / hours, "om": case[p.om_per_kw_year.name]}[line["quantity"]])
        what = f"{_FIGURES[line['quantity']]} at {hours:.3g} h"
        figure = f"{line['technology']}, {line['year']}, {line['estimate']}: {what}"
        found.append(compared(source.name, figure, line, ours, agrees_with(line["published"], ours, MONEY_TOLERANCE)))
    return found
