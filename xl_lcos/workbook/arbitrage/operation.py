"""The sheets that show the operation: margin by month, the price-duration curve and a sample week."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xl_lcos.core.expression import Quantity
from xl_lcos.core.parameter import Floats
from xl_lcos.files.prices.series import Prices
from xl_lcos.models.lcos import KWH_PER_MWH
from xl_lcos.spreadsheet import charts, styles
from xl_lcos.spreadsheet.block import Block
from xl_lcos.spreadsheet.grid import Sheet
from xl_lcos.spreadsheet.layout import Frame
from xl_lcos.spreadsheet.operations import total
from xl_lcos.studies.arbitrage.operation import Schedule

SOLVED = styles.BODY.but(fill="EDEDED", italic=True)
SOLVED_NOTE = "Grey cells are values from the prices and the optimiser. They change only if you run the command again."
_SPAN, _CHART_ROWS = 8, 16
_WEEK_HOURS, _MONTH_HOURS = 168, 730
_SHARES = (0, 0.001, 0.005, 0.01, 0.02, 0.03, *(n / 20 for n in range(1, 20)), 0.97, 0.98, 0.99, 0.995, 0.999, 1)
_PRICE = Quantity("price", "Price", "currency/MWh")
_SALES, _PURCHASES = Quantity("sales", "Sales", "currency/kW"), Quantity("purchases", "Purchases", "currency/kW")
_MARGIN = Quantity("margin", "Margin", "currency/kW")
_TWO_PLACES = "#,##0.00"


def _worth(schedule: Schedule, kwh: Floats) -> Floats:
    return kwh * schedule.market.prices / KWH_PER_MWH


def _sheet(name: str, title: str, *notes: str) -> Sheet:
    sheet = Sheet(name, "", "Results", widths=dict.fromkeys(range(1, _SPAN + 1), 15), portrait=True)
    sheet.title(title, *notes, SOLVED_NOTE, span=_SPAN)
    return sheet


def _solved(block: Block, quantity: Quantity, values: Any, number_format: str = _TWO_PLACES) -> Quantity:
    return block.each(quantity, np.asarray(values).tolist(), SOLVED.but(number_format=number_format))


def market_sheet(prices: Prices, schedule: Schedule, currency: str) -> Sheet:
    sheet = _sheet(
        "Market", "Where the margin comes from", "For 1 kW, over the prices as they are: not scaled to a year."
    )
    left, right = charts.side_by_side(sheet.free_row(), _CHART_ROWS, _SPAN)
    sheet.last_row = left.top + _CHART_ROWS - 1
    _months(sheet, left, prices, schedule, currency)
    _duration_curve(sheet, right, prices, currency)
    return sheet


def _month_of_each(prices: Prices) -> tuple[Sequence[str], Any]:
    if prices.starts is not None:
        months, positions = np.unique(prices.starts.astype("datetime64[M]"), return_inverse=True)
        return list(map(str, months)), positions
    hours = np.arange(len(prices.per_mwh)) * prices.step_hours
    positions = np.minimum(hours // _MONTH_HOURS, max(round(hours[-1] / _MONTH_HOURS), 1) - 1).astype(int)
    return [f"Month {n + 1}" for n in range(positions[-1] + 1)], positions


def _months(sheet: Sheet, frame: Frame, prices: Prices, schedule: Schedule, currency: str) -> None:
    names, months = _month_of_each(prices)
    note = "Energy that is carried over a month's end is bought in one month and sold in the next."
    note += f" The prices have no dates, so a month is {_MONTH_HOURS} hours." * (prices.starts is None)
    block = Block(sheet, sheet.heading("Margin by month", note, span=_SPAN), len(names), currency=currency)
    month, steps = block.each(Quantity("month", "Month", ""), names), np.bincount(months)
    hours = _solved(block, Quantity("hours", "Hours", "count"), steps * prices.step_hours, "#,##0")
    _solved(block, Quantity("mean", "Mean price", _PRICE.unit), np.bincount(months, prices.per_mwh) / steps)
    sold = _solved(block, Quantity("sold", "Energy sold", "kWh/kW"), np.bincount(months, schedule.sales_kwh), "#,##0.0")
    _solved(block, _SALES, np.bincount(months, _worth(schedule, schedule.sales_kwh)))
    _solved(block, _PURCHASES, np.bincount(months, _worth(schedule, schedule.purchases_kwh)))
    block.add(_MARGIN, _SALES - _PURCHASES, styles.RESULT.but(number_format=_TWO_PLACES))
    row = sheet.last_row + 1
    sheet.put(row, 1, "Total", styles.RESULT)
    for field in (hours, sold, _SALES, _PURCHASES, _MARGIN):
        cells, column = block.range(field), block.place(field)[1]
        look = styles.RESULT.for_number(sheet.cells[row - 1, column].style.number_format)
        sheet.put(row, column, total(cells), look)
    axes = charts.Axis("Month", step=len(names) // 18 + 1), charts.Axis(f"Margin ({currency}/kW)", "General")
    plot = charts.Plot(_MARGIN.label, block.range(_MARGIN), styles.NAVY)
    charts.bars(sheet, frame, "Margin by month", block.range(month), *axes, [plot])


def _duration_curve(sheet: Sheet, frame: Frame, prices: Prices, currency: str) -> None:
    top = sheet.heading(
        "Price-duration curve", "The price that is reached or passed for a share of the time.", span=_SPAN
    )
    block = Block(sheet, top, len(_SHARES), currency=currency)
    share = block.each(
        Quantity("share", "Share of the time", "fraction"), _SHARES, styles.BODY.but(number_format="0.0%")
    )
    _solved(block, _PRICE, np.quantile(prices.per_mwh, 1 - np.array(_SHARES), method="higher"))
    axes = charts.Axis("Share of the time", "0%", limits=(0, 1), step=0.2), charts.Axis(f"Price ({currency}/MWh)")
    plot = charts.Plot(_PRICE.label, block.range(_PRICE), styles.NAVY, block.range(share), in_legend=False)
    charts.scatter(sheet, frame, "Price-duration curve", *axes, [plot])


def _sample(prices: Prices, schedule: Schedule) -> slice:
    """The whole week with the median margin, from a Monday if the prices have dates."""
    size = round(_WEEK_HOURS / prices.step_hours)
    firsts = np.arange(0, len(prices.per_mwh), size)
    if prices.starts is not None:
        days = prices.starts.astype("datetime64[D]")
        firsts = np.flatnonzero(np.is_busday(days, weekmask="Mon") & (prices.starts == days))
    firsts = firsts[firsts + size <= len(prices.per_mwh)]
    margins = schedule.margins_per_kw
    ranked = sorted(firsts.tolist(), key=lambda first: margins[first : first + size].sum()) or [0]
    return slice(ranked[len(ranked) // 2], ranked[len(ranked) // 2] + size)


def week_sheet(prices: Prices, schedule: Schedule, currency: str) -> Sheet:
    week = _sample(prices, schedule)
    which = "Of the whole weeks, the one with the median margin; if there is none, the first days. For 1 kW."
    sheet = _sheet("Week", "A sample week", which)
    top, rows = sheet.free_row(), _CHART_ROWS - 2
    sheet.last_row = top + 2 * rows - 1
    hours = (np.arange(len(prices.per_mwh)) * prices.step_hours)[week]
    block = Block(sheet, sheet.free_row(), len(hours), currency=currency)
    if prices.starts is None:
        block.each(Quantity("start", "Start", ""), [f"Hour {hour:,.6g}" for hour in hours])
    else:
        block.each(Quantity("start", "Start", ""), [str(start).replace("T", " ") for start in prices.starts[week]])
    since = _solved(block, Quantity("since", "Time in the week", "hours"), hours - hours[0])
    _solved(block, _PRICE, prices.per_mwh[week])
    bought, sold, stored = (
        _solved(block, Quantity(label, label, "kWh/kW"), kwh[week], "0.000")
        for label, kwh in (
            ("Bought", schedule.purchases_kwh),
            ("Sold", schedule.sales_kwh),
            ("Stored after", schedule.state_of_charge_kwh),
        )
    )
    block.add(_MARGIN, (sold - bought) * _PRICE / KWH_PER_MWH, styles.BODY.but(number_format="0.0000"))
    across = charts.Axis(
        "Hours from the start", limits=(0, min(_WEEK_HOURS, np.ceil(len(hours) * prices.step_hours))), step=24
    )
    for start, title, field, axis, colour in (
        (top, "Price", _PRICE, charts.Axis(f"{currency}/MWh"), styles.NAVY),
        (top + rows, "Energy in the store", stored, charts.Axis("kWh per kW", "General", limits=(0, None)), "D55E00"),
    ):
        plot = charts.Plot(field.label, block.range(field), colour, block.range(since), in_legend=False)
        charts.scatter(sheet, Frame(start, rows, _SPAN), title, across, axis, [plot])
    sheet.sections.append(block.top)
    return sheet
