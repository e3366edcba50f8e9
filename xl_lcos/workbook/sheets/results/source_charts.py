"""Charts of the other sources: experience curves and prices, the worked cases, PNNL and INVESTIRE."""

from collections import Counter
from collections.abc import Mapping, Sequence

from xl_lcos.core.expression import Quantity, where
from xl_lcos.models import expfit
from xl_lcos.sources import curve_steps as steps
from xl_lcos.sources import investire, names, pnnl
from xl_lcos.sources.experience import POINTS, series
from xl_lcos.spreadsheet import charts, styles
from xl_lcos.spreadsheet.block import Block
from xl_lcos.spreadsheet.charts import Axis, Plot
from xl_lcos.spreadsheet.operations import filled, highest, is_number, lowest, over_matches
from xl_lcos.studies import pnnl as pnnl_steps
from xl_lcos.studies.experience.worked_cases import CASES
from xl_lcos.workbook.context import Book
from xl_lcos.workbook.palette import technology_marker
from xl_lcos.workbook.parts.gallery import Gallery
from xl_lcos.workbook.parts.picking import ROW, borrow_by_keys, picked

from .annual_cost import LABEL
from .experience import Curves
from .price_by_year import PRICE_YEARS, PricesByYear
from .worked_cases import FIRST_YEAR, TITLES, Worked

_CAPACITY, _PRICE = Quantity("gwh", "Capacity", "GWh"), Quantity("price_per_kwh", "Price", "currency/kWh")
_PRICE_UNIT = f"{POINTS.currency}/kWh"
_TALL = charts.ROWS + 8
_times, _over = (
    over_matches(
        f'IFERROR(INDEX({{0}},MATCH(1,INDEX(ONES,0),0)){sign}{{1}},"")',
        lambda at, cells, factor, power=power: cells[at[0]] * factor**power if at and factor != "" else "",
    )
    for sign, power in (("*", 1), ("/", -1))
)


def _groups(listed: Sequence[str]) -> dict[str, list[str]]:
    """Two charts, so that few series share a technology's colour."""
    stationary = [name for name in listed if name.endswith(("(Utility)", "(Residential)"))]
    groups = {"Stationary systems": stationary, "Other series": [name for name in listed if name not in stationary]}
    return {title: members for title, members in groups.items() if members}


def _looks(book: Book, listed: Sequence[str]) -> dict[str, tuple[str, str]]:
    """Each series' colour, and a marker that tells apart those of one technology."""
    seen: Counter[str] = Counter()
    looks = {}
    for name in listed:
        colour = book.palette.series_colour(name)
        looks[name] = (colour, styles.MARKERS[seen[colour] % len(styles.MARKERS)])
        seen[colour] += 1
    return looks


def experience_charts(book: Book, gallery: Gallery, curves: Curves) -> None:
    fits = curves.fits
    rates = zip(fits.range(series).value, fits.range(expfit.rate).value, strict=True)
    years_of: dict[str, list[int]] = {name: [] for name, rate in rates if isinstance(rate, float)}
    for name, year in book.inputs[POINTS].rows:
        years_of.get(name, []).append(year)
    if not years_of:
        return
    note = "Two rows for each series, since a fit is a straight line between its first and last point."
    charted = book.table(book.chart_data, "Experience curves: the fits", "", len(years_of), POINTS.currency)
    charted.each(series, list(years_of))
    on_line = (steps.price_now, steps.capacity_now, expfit.exponent)
    borrow_by_keys(charted, fits, [series], [steps.kwh_per_unit, *on_line])
    per_unit = dict(zip(years_of, charted.cells(steps.kwh_per_unit), strict=True))
    lines = book.table(book.chart_data, "Experience curves: their ends", note, 2 * len(years_of), POINTS.currency)
    lines.each(series, [name for name in years_of for _ in range(2)])

    keys = [(name, year) for name, years in years_of.items() for year in sorted(years)]
    points = book.table(
        book.chart_data, "Experience curves: the points", "In energy terms.", len(keys), POINTS.currency
    )
    for key, values in zip(POINTS.keys, zip(*keys, strict=True), strict=True):
        points.each(key, values)
    its = [(curves.points.names, series), (curves.years, names.year)]
    for field, cells, lookup in ((_CAPACITY, curves.points.capacities, _times), (_PRICE, curves.points.prices, _over)):
        of_series = {name: lookup(its, cells, factor) for name, factor in per_unit.items()}
        points.each(field, [of_series[name] for name, _ in keys])
    spans = {name: (keys.index((name, min(years))), len(years)) for name, years in years_of.items()}
    lines.each(_CAPACITY, [end(points.range(_CAPACITY, *spans[name])) for name in spans for end in (lowest, highest)])
    ends = [price * (now / _CAPACITY) ** b for price, now, b in zip(*map(charted.cells, on_line), strict=True)]
    lines.each(_PRICE, [where(_CAPACITY > 0, price, "") for price in ends for _ in range(2)])

    note = "Points are observed prices, and lines are the fits. Schmidt et al.'s 2018 data set."
    gallery.section("Experience curves", note)
    for title, members in _groups(list(spans)).items():
        observed, fitted = [], []
        for name, (colour, marker) in _looks(book, members).items():
            x, y = (points.range(field, *spans[name]) for field in (_CAPACITY, _PRICE))
            observed.append(Plot(name, y, colour, x, line=False, marker=marker))
            x, y = (lines.range(field, 2 * list(spans).index(name), 2) for field in (_CAPACITY, _PRICE))
            fitted.append(Plot(f"{name}, fit", y, colour, x, dashed=True, in_legend=False))
        x_axis = charts.log_axis("Cumulative capacity (GWh)", [v for plot in observed if plot.x for v in plot.x.value])
        y_axis = charts.log_axis(f"Price ({_PRICE_UNIT})", [v for plot in observed for v in plot.values.value])
        charts.scatter(gallery.sheet, gallery.frame(wide=True, rows=_TALL), title, x_axis, y_axis, [*observed, *fitted])


def price_charts(book: Book, gallery: Gallery, prices: PricesByYear) -> None:
    central, lowest_price, highest_price = (
        steps.IN_YEAR[f"price{band}_per_kwh"] for band in ("", "_lowest", "_highest")
    )
    named = prices.markets.cells(series)
    shown = [
        (slot, year, block)
        for slot in range(len(named))
        for year, block in prices.years.items()
        if block.cell(central, slot).value != ""
    ]
    if not shown:
        return
    table = book.table(book.chart_data, "Price by year", "", len(shown), POINTS.currency)
    table.each(series, [named[slot].value for slot, _, _ in shown])
    table.each(names.year, [year for _, year, _ in shown])
    table.each(_PRICE, [block.cell(central, slot) for slot, _, block in shown])
    bars = []
    for side, end, sign in (("below", lowest_price, -1), ("above", highest_price, 1)):
        ends = [block.cell(end, slot) for slot, _, block in shown]
        gaps = [where(filled(_PRICE), each - _PRICE if sign > 0 else _PRICE - each, "") for each in ends]
        bars.append(table.each(Quantity(side, f"Range {side}", _PRICE.unit), gaps))
    listed = table.range(series).value
    spans = {name: (listed.index(name), listed.count(name)) for name in listed}
    note = "Bars span the experience rate's interval and slow to fast growth. The shipped market curves are assumed."
    gallery.section("Price by year", note)
    for title, members in _groups(list(spans)).items():
        plots = []
        for name, (colour, marker) in _looks(book, members).items():
            x, y, below, above = (table.range(field, *spans[name]) for field in (names.year, _PRICE, *bars))
            plots.append(Plot(name, y, colour, x, marker=marker, errors=(below, above)))
        y_axis = Axis(f"Price ({_PRICE_UNIT})", limits=(0, None))
        charts.scatter(gallery.sheet, gallery.frame(rows=_TALL), title, charts.year_axis(PRICE_YEARS), y_axis, plots)


def worked_case_charts(book: Book, gallery: Gallery, built: Mapping[str, Worked]) -> None:
    wording = {
        "residential": ("Home battery", "Retail price", Axis(f"Cost ({POINTS.currency}/MWh)", limits=(0, None))),
        "vehicle": ("Electric", "Combustion", Axis(f"Cost ({POINTS.currency}/mile)", "0.00", limits=(0, None))),
    }
    started = False
    for name, worked in built.items():
        case, block, (battery, rival, y_axis) = CASES[name], worked.by_year, wording[name]
        costs = {band: case.results[case.cost.format(band=band)] for band in ("", "_lowest", "_highest")}
        known = block.range(costs[""], 0, PRICE_YEARS[-1] - FIRST_YEAR + 1).value
        if not (shown := [record for record, cost in enumerate(known) if cost != ""]):
            continue
        if not started:
            note = "Dashed lines span the experience rate and the assumed market growth."
            gallery.section("When batteries break even", note)
            started = True
        level = book.table(book.chart_data, f"{TITLES[name]}: the rival", "", 2, POINTS.currency)
        level.each(names.year, [FIRST_YEAR + shown[0], FIRST_YEAR + shown[-1]])
        cost = level.add(case.results[case.rival], block.cell(case.results[case.rival]))
        plots = [Plot(rival, level.range(cost), styles.GREY, level.range(names.year))]
        years, colour = block.range(names.year, shown[0], len(shown)), book.palette.colour("Lithium-ion")
        for band, field in costs.items():
            label, values = battery + band.replace("_", ", "), block.range(field, shown[0], len(shown))
            plots.append(Plot(label, values, colour, years, dashed=bool(band), in_legend=not band))
        charts.scatter(gallery.sheet, gallery.frame(), TITLES[name], charts.year_axis(years.value), y_axis, plots)


def annual_cost_chart(book: Book, gallery: Gallery, block: Block) -> None:
    size = len(book.inputs[pnnl.COSTS].rows) if book.is_report else block.size
    if size:
        rows = min(size + 10, 60)
        gallery.section(
            "Annualized cost (PNNL)", "Each technology at the duration on the Annual cost sheet. Charging is left out."
        )
        parts = {
            step.label: block.range(step, 0, size) for part, step in pnnl_steps.ANNUAL_PER_KW.items() if part != "total"
        }
        charts.bars(
            gallery.sheet,
            gallery.frame(wide=True, rows=rows),
            "Annualized cost by component",
            block.range(LABEL, 0, size),
            Axis("Technology and year"),
            Axis(f"Annualized cost ({pnnl.COSTS.currency}/kW-year)"),
            charts.part_plots(parts),
            sideways=True,
        )


def cde_charts(book: Book, gallery: Gallery, cases: Block) -> None:
    listed = list(book.inputs[investire.CASES].rows)
    latest = {category: year for _, category, year in sorted(listed, key=lambda key: key[2])}
    keys = [key for category in sorted(latest) for key in listed if key[1:] == (category, latest[category])]
    if not keys:
        return
    currency, stated = investire.CASES.currency, investire.RESULTS["stated"]
    block = book.table(book.chart_data, "Cost against losses", "Each category's latest year.", len(keys), currency)
    for key, values in zip(investire.CASES.keys, zip(*keys, strict=True), strict=True):
        block.each(key, values)
    borrow_by_keys(block, cases, investire.CASES.keys, [stated["low"], stated["middle"]])
    block.guard = is_number(stated["middle"])
    best, worst = (picked(cases, losses, ROW) for losses in investire.LOSSES.values())
    loss = block.add(Quantity("loss", "Losses, middle", "fraction"), (best + worst) / 2)
    half_range = Quantity("half_range", "Half the range", stated["low"].unit)
    block.add(half_range, stated["middle"] - stated["low"])

    gallery.section(
        "Cost against losses (INVESTIRE)",
        "The middle of each range as stated, with bars from low to high. The best lie at the bottom left.",
    )
    for category in sorted(latest):
        records = [record for record, key in enumerate(keys) if key[1] == category]
        plots = []
        for record in records:
            name = keys[record][0]
            x, y, bar = (block.range(field, record, 1) for field in (loss, stated["middle"], half_range))
            colour, marker = book.palette.colour(name), technology_marker(name)
            plots.append(Plot(name, y, colour, x, line=False, marker=marker, errors=(bar, bar)))
        y_axis = charts.log_axis(f"CDE ({currency}/kWh)", [block.cell(stated["low"], n).value for n in records])
        x_axis = Axis("Losses (% of the energy stored)", "0%", limits=(0, 1), step=0.2)
        charts.scatter(
            gallery.sheet, gallery.frame(), f"Category {category}, {latest[category]}", x_axis, y_axis, plots
        )
