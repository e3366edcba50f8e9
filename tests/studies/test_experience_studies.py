"""The experience-curve tables against the public functions, which the model tests prove."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from xl_lcos import (
    InputError,
    expcurve,
    expcurve_investment,
    expcurve_subsidy,
    market_capacity,
    ownership_cost,
    residential_lcos,
)
from xl_lcos.core.expression import Step, leaves
from xl_lcos.models.experience import expcurve_capacity
from xl_lcos.models.expfit import expfit
from xl_lcos.models.market import market_size
from xl_lcos.reconciliation import experience as verify_experience
from xl_lcos.reconciliation.comparison import ASSUMED_INPUTS, KNOWN_DIFFERENCE, LOST, MATCHES
from xl_lcos.sources import curve_steps as steps
from xl_lcos.sources import schmidt
from xl_lcos.sources.experience import POINTS, RESIDENTIAL, SERIES, TABLES, VEHICLE
from xl_lcos.sources.tables import SHIPPED, Inputs, Table
from xl_lcos.studies.experience.cost_path import with_cost_path
from xl_lcos.studies.experience.curves import experience_curves, price_by_capacity, price_by_year
from xl_lcos.studies.experience.worked_cases import break_even_years, residential_case, vehicle_case

EV, HOME, UTILITY = "Lithium-ion (EV)", "Lithium-ion (Residential)", "Lithium-ion (Utility)"
HISTORY = {"years": [2014, 2016, 2016, 2019], "capacities": [1, 2, 2.5, 8], "prices": [1000, 830, 720, 540]}
MARKET = {"base_year": 2018, "base_market_gwh": 2, "saturation_market_gwh": 300, "growth_rate": 0.3}
OWN = HISTORY | MARKET | {"growth_rate_low": 0.2, "growth_rate_high": 0.4}
FIT = expfit(HISTORY["capacities"], HISTORY["prices"])
NOW = (8, FIT.a * 8**-FIT.b)
BANDS = ("", "_low", "_high", "_lowest", "_highest")


def built(year, growth=0.3):
    return market_capacity(year, 2018, 2, 300, growth, 8, 2019)


def changed(spec, *key, **values):
    return SHIPPED.with_row(spec, key, values, "test")


def without(spec, dropped):
    return Inputs({spec.name: Table(spec, {key: row for key, row in SHIPPED[spec].rows.items() if not dropped(key)})})


def with_points(name, points):
    inputs = SHIPPED
    for year, capacity, price in points:
        inputs = inputs.with_row(POINTS, (name, year), {"capacity": capacity, "price": price}, "test")
    return inputs


def test_summary_of_a_series():
    row = experience_curves(HISTORY | MARKET | {"floor_price_per_kwh": 120}, 500, 300).iloc[0]
    needed = expcurve_capacity(300, *NOW, FIT.experience_rate)
    expected = FIT._asdict() | {
        "target_capacity_gwh": needed,
        "target_investment_million": expcurve_investment(needed, *NOW, FIT.experience_rate),
        "target_subsidy_million": expcurve_subsidy(needed, *NOW, FIT.experience_rate, 300),
        "target_year": next(year for year in range(2019, 2100) if built(year) >= needed),
        "year_reached": next(year for year in range(2019, 2100) if built(year) >= 500),
    }
    for band, rate in (("", FIT.experience_rate), ("_low", FIT.high), ("_high", FIT.low)):
        expected[f"price{band}_per_kwh"] = expcurve(500, *NOW, rate, 120)
        expected[f"investment{band}_million"] = expcurve_investment(500, *NOW, rate, 120)
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-9)
    assert (row["maturity"], row["status"]) == ("Maturing", "user")
    assert math.isnan(row["fitted_price_per_kw"])


def test_a_target_that_is_met_costs_nothing_and_one_out_of_reach_is_blank():
    columns = ["target_capacity_gwh", "target_subsidy_million"]
    assert experience_curves(HISTORY, target_price_per_kwh=900)[columns].values.tolist() == [[8, 0]]
    for series in ("Pumped hydro (Utility)", HISTORY | {"floor_price_per_kwh": 150}):
        assert experience_curves(series, target_price_per_kwh=100)[columns].isna().all(axis=None)


def test_points_in_power_terms_give_the_same_curve():
    in_power = {"capacities": np.divide(OWN["capacities"], 4), "prices": np.multiply(OWN["prices"], 4)}
    in_power = OWN | in_power | {"price_basis": "power", "duration_hours": 4}
    for study in (price_by_year, price_by_capacity):
        pd.testing.assert_frame_equal(study(in_power), study(OWN))
    row = experience_curves(in_power).iloc[0]
    assert (row["last_capacity_gw"], row["fitted_price_per_kw"]) == pytest.approx((2, NOW[1] * 4))


def test_bands_fan_out_from_the_last_observation():
    table = price_by_capacity(HISTORY, [2, 8, 80], "student")
    wide = expfit(HISTORY["capacities"], HISTORY["prices"], "student")
    central = [FIT.a * capacity**-FIT.b for capacity in (2, 8, 80)]
    assert table["price_per_kwh"].tolist() == pytest.approx(central)
    assert table["price_low_per_kwh"].tolist() == pytest.approx([*central[:2], expcurve(80, *NOW, wide.high)])
    assert table["price_high_per_kwh"].tolist() == pytest.approx([*central[:2], expcurve(80, *NOW, wide.low)])


def test_price_against_year():
    table = price_by_year(OWN).set_index("year")
    years = np.arange(2019, 2051)
    assert table.index.tolist() == years.tolist()
    assert table["market_gwh"].to_numpy() == pytest.approx(market_size(years, *MARKET.values()))
    pairs = [(0.3, FIT.experience_rate), (0.3, FIT.high), (0.3, FIT.low), (0.4, FIT.high), (0.2, FIT.low)]
    for band, (growth, rate) in zip(BANDS, pairs, strict=True):
        expected = expcurve(built(years, growth), *NOW, rate)
        assert table[f"price{band}_per_kwh"].to_numpy() == pytest.approx(expected, rel=1e-9)


def test_bands_nest_even_where_a_rate_is_negative():
    table = price_by_year()
    assert "Pumped hydro (Utility)" in set(table["series"])
    in_order = table[[f"price{band}_per_kwh" for band in ("_lowest", "_low", "", "_high", "_highest")]]
    assert (np.diff(in_order) >= 0).all()


def test_a_series_of_points_alone_gets_its_fit():
    inputs = with_points("Zinc", [(2020, 1, 900), (2021, 2, 700), (2022, 5, 500)])
    row = experience_curves(inputs=inputs).loc["Zinc"]
    assert row["experience_rate"] == pytest.approx(expfit([1, 2, 5], [900, 700, 500]).experience_rate)
    assert (row["status"], row["year_status"]) == ("user", "")
    assert "Zinc" in set(price_by_capacity(inputs=inputs)["series"]) - set(price_by_year(inputs=inputs)["series"])
    with pytest.raises(InputError, match="'Zinc' has no market curve"):
        price_by_year("zinc", inputs=inputs)


def test_a_short_series_is_noted_and_stops_no_other():
    inputs = with_points("Zinc", [(2020, 1, 900), (2021, 2, 700)])
    assert "2 of the 3 points" in experience_curves(inputs=inputs).loc["Zinc", "note"]
    assert price_by_capacity(inputs=inputs).equals(price_by_capacity())
    with pytest.raises(InputError, match=r"series 'Zinc': .* 2 of the 3 points"):
        experience_curves("Zinc", inputs=inputs)


def test_empty_tables():
    for study in (experience_curves, price_by_capacity, price_by_year):
        empty = study(inputs=without(POINTS, bool))
        assert empty.empty
        assert empty.columns.tolist() == study().columns.tolist()
    assert price_by_year(inputs=without(SERIES, bool)).empty
    with pytest.raises(InputError, match=r"'Electric against combustion car' .* is empty"):
        vehicle_case(inputs=without(VEHICLE, lambda key: True))
    with pytest.raises(InputError, match=r"'Home battery with rooftop solar' .* is not known"):
        break_even_years(inputs=without(POINTS, lambda key: key[0] == HOME))


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ("Lithium-ion (EVs)", r"did you mean 'Lithium-ion \(EV\)'"),
        (HISTORY | {"growth_rte": 0.3}, "did you mean 'growth_rate'"),
        ({"years": [1], "prices": [1]}, "no 'capacities'"),
        (HISTORY | {"growth_rate": 0.3}, "base_year is blank but the rest"),
        (HISTORY | {"price_basis": "power"}, "duration_hours is blank"),
        (OWN | {"growth_rate": 30}, "did you mean 30%"),
        (OWN | {"growth_rate_low": 0.35}, r"growth_rate_low \(0.35\) is above growth_rate \(0.3\)"),
        (OWN | {"saturation_market_gwh": 1}, "saturation_market_gwh is out of order"),
    ],
)
def test_bad_series_is_refused(series, message):
    with pytest.raises(InputError, match=message):
        experience_curves(series)


def test_no_two_quantities_share_a_name():
    """A step that took a column's name would silently stand in for it."""
    seen = {column.name: None for spec in TABLES for column in spec.columns}
    groups = (steps.NOW, steps.AT_CAPACITY, steps.INVESTMENT, steps.TO_TARGET, steps.MARKET, steps.HOME, steps.CAR)
    waiting = [step for group in groups for step in group.values()]
    while waiting:
        quantity = waiting.pop()
        step = quantity if isinstance(quantity, Step) else None
        if quantity.name not in seen and step:
            waiting += leaves(step.expression)
        assert seen.setdefault(quantity.name, step) is step, quantity.name


def test_residential_case_has_the_slides_inputs():
    table, prices = residential_case(), price_by_year(HOME)
    solar = np.interp(table.index, [2015, 2040], [140, 50])

    def cost(price):
        return residential_lcos(price.to_numpy(), 250, 0.92, 10, 0.05, solar, 0.8, 0.01)

    for band in BANDS:
        assert table[f"lcos{band}_per_mwh"].to_numpy() == pytest.approx(cost(prices[f"price{band}_per_kwh"]), rel=1e-9)
    assert cost(table["break_even_price_per_kwh"]) == pytest.approx(360)


def test_vehicle_case():
    table, prices = vehicle_case(), price_by_year(EV)

    def cost(price):
        return ownership_cost(30 * price.to_numpy(), 12000, 10, 0.05, 0.12, 3.7, 0.9)

    for band in BANDS:
        expected = cost(prices[f"price{band}_per_kwh"])
        assert table[f"electric{band}_per_mile"].to_numpy() == pytest.approx(expected, rel=1e-9)
    gasoline = ownership_cost(180, 12000, 10, 0.05, 2.36, 24.5)
    assert table["combustion_per_mile"].to_numpy() == pytest.approx(gasoline)
    assert cost(table["break_even_price_per_kwh"]) == pytest.approx(gasoline)


@pytest.mark.parametrize(("spec", "study"), [(RESIDENTIAL, residential_case), (VEHICLE, vehicle_case)])
def test_every_input_of_a_case_moves_it(spec, study):
    other = {"case_series": UTILITY, "running_cost": "levelized"}
    for name, value in SHIPPED[spec].values().items():
        new = other.get(name) or (value + 1 if spec.column(name).whole else value * 1.02 + 0.001)
        assert not study(inputs=changed(spec, **{name: new})).equals(study()), name


def test_break_even_is_the_first_year_at_or_below_the_rival():
    row, table = break_even_years().loc["residential"], residential_case()
    for band, column in zip(BANDS, ("year", "year_early", "year_late", "year_earliest", "year_latest"), strict=True):
        cost = table[f"lcos{band}_per_mwh"]
        assert cost[row[column]] <= 360 < cost[row[column] - 1]
    never = break_even_years(inputs=changed(RESIDENTIAL, retail_price_per_mwh=50)).loc["residential"]
    assert never.drop("status").isna().all()


def path(inputs, technology="Lithium-ion"):
    return list(inputs[schmidt.COST_PATHS].values(technology).values())


def test_prices_by_year_become_a_cost_path():
    prices = {2035: 200, 2015: 400, 2025: 300}
    inputs = with_cost_path("li-ion", prices)
    assert path(inputs) == pytest.approx([0.875, 0.75, 0.625, 0.5, 0.5, 0.5, 0.5])
    assert path(with_cost_path("li-ion", pd.Series(prices))) == path(inputs)
    then, later = (schmidt.DATA_SET.technology("Lithium-ion", year, inputs)["capex_per_kwh"] for year in (2015, 2035))
    assert later.value == pytest.approx(then.value / 2)
    assert {cell.status for cell in inputs[schmidt.COST_PATHS].rows[("Lithium-ion",)].values()} == {"user"}


def test_a_later_series_joins_the_present_path():
    inputs = with_cost_path("Lithium-ion", {2025: 300, 2030: 150})
    assert path(inputs) == pytest.approx([0.55, 0.34, *[0.17] * 5])
    assert inputs[schmidt.COST_PATHS].rows[("Lithium-ion",)]["cost_2020"].status == "quoted"
    no_paths = without(schmidt.COST_PATHS, bool)
    assert path(with_cost_path("Lithium-ion", {2025: 300, 2030: 150}, inputs=no_paths)) == [1, 1, *[0.5] * 5]


def test_a_curve_becomes_a_cost_path():
    # 2015 lies halfway, in logarithms, between the capacities of 2014 and 2016.
    expected = (built(np.arange(2020, 2051, 5)) / math.sqrt(2)) ** -FIT.b
    assert path(with_cost_path("Lithium-ion", OWN)) == pytest.approx(expected)
    growth = price_by_year(UTILITY, 2050)["capacity_gwh"].item() / SHIPPED[POINTS].values(UTILITY, 2015)["capacity"]
    assert path(with_cost_path("Lithium-ion", UTILITY))[-1] == pytest.approx(growth**-0.255577823676761)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (HISTORY, "no market curve"),
        ({2030: 100}, "two or more years"),
        ({2000: 9, 2010: 5}, "cover some of 2015 to 2050"),
        ({2015: 0.3, 2020: 250}, "share one unit"),
        ({2015: 300, 2020: -1}, "prices, point 2, is -1"),
        ([300, 200], "give the name of a series"),
    ],
)
def test_bad_cost_path_is_refused(series, message):
    with pytest.raises(InputError, match=message):
        with_cost_path("Lithium-ion", series)


def test_calibrated_inputs_give_the_figures_that_their_source_notes_name():
    curves, by_year = experience_curves(), price_by_year().set_index(["series", "year"])
    assert curves.loc[[HOME, "Nickel-metal hydride (HEV)"], "year_reached"].tolist() == [2040, 2046]
    ratio = by_year.loc[("Lithium-ion (Electronics)", 2030), "capacity_gwh"] / 1000
    found = [
        by_year.loc[(UTILITY, 2023), "capacity_gwh"],
        *by_year.loc[[(UTILITY, 2030), (EV, 2030)], "market_gwh"],
        135 * 0.7 ** math.log2(ratio),
        vehicle_case(2030)["break_even_price_per_kwh"].item(),
    ]
    assert found == pytest.approx([33, 50, 750, 130, 150], rel=0.005)
    assert round(curves.loc["Electrolysis (Utility)", "price_per_kwh"], -1) == 100


@pytest.mark.parametrize(
    ("name", "last_year", "expected"),
    [
        (HOME, 2016, {"price_per_kwh": 416, "investment_million": 514e3, "target_subsidy_million": 116e3}),
        (EV, 2016, {"experience_rate": 0.170, "price_per_kwh": 156, "price_low_per_kwh": 125}),
        (
            "Lithium-ion (Electronics)",
            2011,
            {"price_per_kwh": 137, "price_low_per_kwh": 122, "price_high_per_kwh": 154, "investment_million": 170e3},
        ),
    ],
)
def test_figures_quoted_in_the_reconciliations_reasons_are_current(name, last_year, expected):
    earlier = without(POINTS, lambda key: key[1] > last_year)
    row = experience_curves(name, target_price_per_kwh=400, inputs=earlier).iloc[0]
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=0.005)


def test_reconciliation():
    found = verify_experience.comparisons()
    assert {row.verdict for row in found} == {MATCHES, KNOWN_DIFFERENCE, ASSUMED_INPUTS}
    assert sum(row.verdict == MATCHES for row in found if ": fitted " in row.figure) == 2 * 13
    assert all(row.reason for row in found if row.expected != MATCHES)
    assert not any(row.agrees for row in found if row.expected == KNOWN_DIFFERENCE)


def test_a_changed_price_loses_its_match(monkeypatch):
    row = SHIPPED[POINTS].rows[(EV, 2017)]
    monkeypatch.setitem(row, "price", replace(row["price"], value=row["price"].value * 1.0001))
    assert {row.figure.split(":")[0] for row in verify_experience.comparisons() if row.verdict == LOST} == {EV}
