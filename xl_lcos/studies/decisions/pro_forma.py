"""The cash flows behind the levered LCOS, as a table."""

import inspect
from typing import Any

import pandas as pd

from xl_lcos.core.expression import compile_python
from xl_lcos.core.formula import Procedure
from xl_lcos.core.rules import encoded_row
from xl_lcos.models.levered.inputs import PARAMETERS, life_years
from xl_lcos.models.levered.price import LCOS_LEVERED, lcos_levered
from xl_lcos.models.levered.years import COLUMNS, project_year, sale_price

_SIGNATURE = inspect.signature(lcos_levered)
_one_year = compile_python([q.name for q in (project_year, sale_price, *PARAMETERS)], COLUMNS, "scalar")


def pro_forma(*arguments: Any, **keywords: Any) -> pd.DataFrame:
    """One project's nominal cash flows per kW at the price of lcos_levered(), which takes the same arguments.

    There is a row for the investment, year 0, and for each year of life. Costs are positive. The internal
    rate of return of `equity_cash_flow_per_kw` is `equity_return`.
    """
    case = _SIGNATURE.bind(*arguments, **keywords).arguments
    encoded = encoded_row(PARAMETERS, LCOS_LEVERED.rules, case).values()
    price = lcos_levered(**case)
    years = range(int(case[life_years.name]) + 1)
    rows = [_one_year(year, price, *encoded) for year in years]
    # Adding zero turns the −0.0 of an untaxed loss into 0.
    table = pd.DataFrame(rows, columns=[column.name for column in COLUMNS], dtype=float) + 0.0
    table.insert(0, project_year.name, years)
    return table


pro_forma.__signature__ = _SIGNATURE  # type: ignore[attr-defined]

PRO_FORMA = Procedure(
    name="pro_forma",
    summary="The year-by-year nominal cash flows per kW at LCOS_LEVERED's price. IRR() of the last column "
    "is the equity return.",
    source=LCOS_LEVERED.source,
    parameters=PARAMETERS,
    example=LCOS_LEVERED.example,
    function=pro_forma,
)
