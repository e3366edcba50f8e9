"""The figures in the main text of Schmidt et al. 2019 beside ours."""

from statistics import NormalDist, fmean
from typing import Any

import numpy as np
import pandas as pd

from xl_lcos.models import common_inputs as p
from xl_lcos.models.lcos import lcos_breakdown
from xl_lcos.models.sampling import TRUNCATION_STDS
from xl_lcos.sources.case import with_duty
from xl_lcos.sources.schmidt import APPLICATIONS
from xl_lcos.sources.tables import SHIPPED, data_lines
from xl_lcos.studies.lcos.cheapest_map import STEPS, contenders, fits_in_a_year, map_axes, rank_duties
from xl_lcos.studies.lcos.monte_carlo import lcos_monte_carlo
from xl_lcos.studies.lcos.projection import lcos_projection
from xl_lcos.studies.lcos.selection import select
from xl_lcos.studies.lcos.sensitivity import EFFICIENCY_GAIN, LIFE_GAIN, changed

from .comparison import MATCHES, Comparison, compared

SOURCE = "Schmidt 2019"
# A figure that needs no assumed input must agree within its rounding. For the others this is only a guide.
_MATCH_TOLERANCE, _ROUGH_TOLERANCE = 0.005, 0.10
_YEARS = (2015, 2030, 2050)
_COARSE_STEPS = 49  # enough for shares and averages; borders are read on the paper's 490

_HYDRO, _AIR, _FLYWHEEL, _HYDROGEN = "Pumped hydro", "Compressed air", "Flywheel", "Hydrogen"
_LITHIUM, _VANADIUM, _CAPACITOR = "Lithium-ion", "Vanadium redox flow", "Supercapacitor"
_BATTERIES = (_LITHIUM, _VANADIUM, "Sodium-sulfur", "Lead-acid")
_SECONDARY, _SEASONAL = "Secondary response", "Seasonal storage"
_CONSUMPTION = ["Bill management", "Power quality", "Power reliability"]


def comparisons() -> list[Comparison]:
    ours = _from_draws() | _from_central_values() | _from_maps() | _from_changed_maps()
    found = []
    for line in data_lines("published_schmidt"):
        kind = float if line["unit"] else str
        value = kind(ours[line["quantity"]])
        agrees = _agrees(kind(line["published"]), value, line["relation"], line["expected"])
        found.append(compared(SOURCE, f"{line['figure']} ({line['printed_in']})", line, value, agrees))
    return found


def _agrees(published: Any, ours: Any, relation: str, expected: str) -> bool:
    tolerance = _MATCH_TOLERANCE if expected == MATCHES else _ROUGH_TOLERANCE
    if relation == "about":
        return bool(abs(ours - published) <= tolerance * published)
    return bool({"is": ours == published, "at least": ours >= published, "at most": ours <= published}[relation])


def _from_draws() -> dict[str, Any]:
    table = lcos_monte_carlo(years=_YEARS).sort_values("probability_cheapest", ascending=False, kind="stable")
    places = table.groupby(["application", "year"])
    winner, second = (places.nth(n).pivot(index="application", columns="year") for n in (0, 1))
    who: Any = winner["technology"]
    cost: Any = winner["mean"]
    runner_up: Any = second["technology"]
    cycles = pd.Series({name: row["cycles_per_year"].value for (name,), row in SHIPPED[APPLICATIONS].rows.items()})
    hydro = table.set_index(["technology", "application", "year"]).loc[(_HYDRO, _SECONDARY, 2015), :]
    ours = {
        "interval": 100 * (2 * NormalDist().cdf(TRUNCATION_STDS) - 1),
        "secondary_winner": who[2015][_SECONDARY],
        "secondary_best_two": " and ".join(sorted([who[2030][_SECONDARY], runner_up[2030][_SECONDARY]])),
        "secondary_hydro_low": hydro["lowest"],
        "secondary_hydro_high": hydro["highest"],
        "hydro_and_air_wins": who[2015].isin([_HYDRO, _AIR]).sum(),
        "consumption_battery_wins": who[2015][_CONSUMPTION].isin(_BATTERIES).sum(),
        "primary_winner": who[2015]["Primary response"],
        "primary_best_two": " and ".join(sorted(t[2050]["Primary response"] for t in (who, runner_up))),
        "battery_wins": who[2030].isin(_BATTERIES).sum(),
        "lithium_wins": (who[2030] == _LITHIUM).sum(),
        "quality_winner": who[2030]["Power quality"],
        "black_start_winner": who[2030]["Black start"],
        "seasonal_winner": who[2050][_SEASONAL],
        "vanadium_wins": (who == _VANADIUM).any(axis=1).sum(),
        "rare_lowest": cost[cycles[cost.index] <= 10].min(axis=None),
        "deferral_lowest": cost.loc["T&D investment deferral"].min(),
    }
    for year in _YEARS:
        ours[f"fall_{year}"] = 100 * (1 - cost[year] / cost[2015]).mean()
        ours[f"secondary_{year}"] = cost[year][_SECONDARY]
        ours[f"seasonal_{year}"] = cost[year][_SEASONAL]
        for name, group in (("frequent", cycles >= 300), ("occasional", cycles.between(50, 100))):
            ours[f"{name}_low_{year}"], ours[f"{name}_high_{year}"] = cost[year][group].agg(["min", "max"])
    return ours


def _from_central_values() -> dict[str, Any]:
    table = lcos_projection(years=_YEARS).query("suitable")
    # The paper counts replacement as investment.
    table["investment"] = 100 * (table["investment_per_mwh"] + table["replacement_per_mwh"]) / table["lcos_per_mwh"]
    table["charging"] = 100 * table["charging_per_mwh"] / table["lcos_per_mwh"]
    table["om"] = 100 * table["om_per_mwh"] / table["lcos_per_mwh"]
    secondary: Any = table[table["application"] == _SECONDARY].pivot(index="technology", columns="year")
    four = [_HYDRO, _FLYWHEEL, _LITHIUM, _VANADIUM]
    start = table[table["year"] == 2015]
    dear_charging = 10 * start["charging_per_mwh"]
    per_kw = start.groupby("application")["lcos_per_kw_year"].min()
    largest = table[["investment", "charging", "om"]].idxmax(axis=1)
    ours = {
        "investment_largest": 100 * (largest == "investment").mean(),
        "charging_applications": start["charging"].mean(),
        "dear_charging_applications": 100 * (dear_charging / (start["lcos_per_mwh"] + 0.9 * dear_charging)).mean(),
        "cheapest_per_kw": " and ".join(sorted(per_kw.nsmallest(2).index)),
    }
    for name, technology in (("hydro", _HYDRO), ("vanadium", _VANADIUM), ("lithium", _LITHIUM)):
        ours[f"secondary_{name}_life"] = secondary["operating_life_years"][2030][technology]
    for part in ("investment", "charging"):
        ours[f"{part}_share_low"], ours[f"{part}_share_high"] = secondary[part][2015][four].agg(["min", "max"])
    for year in _YEARS:
        ours[f"battery_investment_{year}"] = secondary["investment"][year][[_LITHIUM, _VANADIUM]].mean()
    return ours


def _rivals(year: int, hydro_and_air: str = "with", price: float = 50) -> dict[str, dict[str, Any]]:
    return contenders(select(None, None, None, year, SHIPPED), hydro_and_air, price)


class _Map:
    """The cells that fit in a year, as flat arrays."""

    def __init__(self, rivals: dict[str, Any], steps: int = _COARSE_STEPS, metric: str = "per_mwh") -> None:
        durations, cycles = map_axes(steps)
        fits = fits_in_a_year(durations[:, None], cycles)
        ranking = rank_duties(rivals, durations, cycles, metric)
        self.rivals, self.lcos = rivals, ranking.lcos[fits]
        self.hours, self.cycles = (axis[fits] for axis in np.meshgrid(durations, cycles, indexing="ij"))
        self._winner = ranking.cheapest[fits]

    def won_by(self, *technologies: str) -> Any:
        return np.isin(self._winner, [list(self.rivals).index(name) for name in technologies])

    def leader(self, cells: Any = ...) -> str:
        """The technology that wins most of these cells."""
        return list(self.rivals)[int(np.bincount(self._winner[cells]).argmax())]

    def parts(self, technology: str, **changes: float) -> Any:
        return lcos_breakdown(**with_duty(self.rivals[technology] | changes, self.hours, self.cycles))


def _from_maps() -> dict[str, Any]:
    steps = int(STEPS.encoded_default)
    start, start_without = _Map(_rivals(2015), steps), _Map(_rivals(2015, "without"), steps)
    soon, later, later_without = _Map(_rivals(2020)), _Map(_rivals(2030)), _Map(_rivals(2030, "without"))
    per_kw = _Map(_rivals(2020), metric="per_kw_year")
    flywheel, cheapest = start.won_by(_FLYWHEEL), start.lcos.argmin()
    older_batteries = start_without.won_by("Sodium-sulfur", "Lead-acid")
    return {
        "three_winners": 100 * start.won_by(_HYDRO, _AIR, _FLYWHEEL).mean(),
        "air_border": start.hours[start.won_by(_AIR)].min(),
        "flywheel_cycles_border": start.cycles[flywheel].min(),
        "flywheel_hours_border": start.hours[flywheel].max(),
        "short_2020": soon.leader(soon.hours <= 1),
        "frequent_per_kw_2020": per_kw.leader(per_kw.cycles > 1000),
        "long_2030": later.leader(later.hours > 168),
        "hydrogen_border": start_without.hours[~start_without.won_by(_HYDROGEN)].max(),
        "older_batteries_border": start_without.cycles[older_batteries].max(),
        "under_8_hours_2030": later_without.leader(later_without.hours < 8),
        "three_winners_2030": 100 * later_without.won_by(_LITHIUM, _FLYWHEEL, _HYDROGEN).mean(),
        "lowest_technology": start.leader([cheapest]),
        "lowest_lcos": start.lcos[cheapest],
        "lowest_hours": start.hours[cheapest],
        "lowest_cycles": start.cycles[cheapest],
    }


def _from_changed_maps() -> dict[str, Any]:
    start, later, dear = _Map(_rivals(2015)), _Map(_rivals(2030)), _Map(_rivals(2030, price=500))
    ours: dict[str, Any] = {
        "dear_frequent": dear.leader(later.won_by(_HYDRO) & (later.cycles >= 500)),
        "dear_long": dear.leader(later.won_by(_AIR, _HYDROGEN) & ~dear.won_by(_AIR, _HYDROGEN)),
    }
    for name, price in (("charging_map", 50), ("dear_charging_map", 500)):
        parts = [start.parts(technology, charging_price_per_mwh=price) for technology in start.rivals]
        ours[name] = 100 * fmean((each.charging / sum(each)).mean() for each in parts)
    for name, technology, rate in (("vanadium", _VANADIUM, 0.04), ("capacitor", _CAPACITOR, 0)):
        ratio = sum(later.parts(technology, discount_rate=rate)) / sum(later.parts(technology))
        ours[f"{name}_rate_fall"] = 100 * np.mean(1 - ratio)
    frequent = later.cycles > 1000
    for name, technology, varied, value, cells in (
        ("capacitor_rate", _CAPACITOR, p.discount_rate, 0, later.cycles > 5000),
        ("vanadium_rate", _VANADIUM, p.discount_rate, 0.04, (later.cycles >= 500) & ~frequent),
        ("vanadium_efficiency", _VANADIUM, EFFICIENCY_GAIN, 0.01, frequent),
        ("vanadium_life", _VANADIUM, LIFE_GAIN, 0.025, frequent),
    ):
        values = changed(later.rivals[technology], varied, value, 2030 - 2015)
        ours[f"{name}_winner"] = _Map(later.rivals | {technology: values}).leader(cells)
        if varied is EFFICIENCY_GAIN:
            ours[name] = 100 * values[p.round_trip_efficiency.name]
    return ours
