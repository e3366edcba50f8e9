"""The 204 CDE bounds that the INVESTIRE report prints, beside ours as published."""

from xl_lcos.sources.investire import RESULTS
from xl_lcos.sources.tables import data_lines
from xl_lcos.studies.investire import case_steps

from .comparison import Comparison, agrees_with, compared

SOURCE = "INVESTIRE 2003"
# The report computes from unrounded prices but prints some of them to only one or two digits.
TOLERANCE = 0.01


def comparisons() -> list[Comparison]:
    found = []
    for line in data_lines("published_investire"):
        technology, category, year, bound = (line[name] for name in ("technology", "category", "year", "bound"))
        line |= {"published": line["cde_eur_per_kwh"], "unit": "EUR/kWh"}
        ours = case_steps((technology, category, int(year)))[RESULTS["published"][bound].name]
        figure = f"{technology}, category {category}, {year}: {bound} CDE ({line['printed_in']})"
        found.append(compared(SOURCE, figure, line, ours, agrees_with(line["published"], ours, TOLERANCE)))
    return found
