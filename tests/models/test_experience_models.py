"""The closed forms of Schmidt et al. 2017 against loops and numerical integrals of the printed equations."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize

from xl_lcos import (
    InputError,
    expcurve,
    expcurve_convert,
    expcurve_investment,
    expcurve_subsidy,
    market_capacity,
    ownership_cost,
    residential_lcos,
)
from xl_lcos.models import experience, market
from xl_lcos.models.consumer import residential, vehicle
from xl_lcos.models.experience import expcurve_capacity, maturity
from xl_lcos.models.market import market_fit, market_size

AWKWARD_RATES = [0, 1e-15, -1e-9, 1e-5, 0.002, 0.02, -0.3]


def wright(x, x0, p0, rate):
    return p0 * (1 - rate) ** math.log2(x / x0)


def logistic(n, base, saturation, rate):
    return saturation / (1 + (saturation - base) / base * math.exp(-rate * n))


def agrees_one_by_one_and_at_once(function, cases, expected):
    assert [function(*case) for case in cases] == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert function(*map(list, zip(*cases, strict=True))) == pytest.approx(expected, rel=1e-9, abs=1e-9)


def curves():
    rng = np.random.default_rng(2)
    for rate in [0.5, 0.5 + 1e-12, *AWKWARD_RATES, *rng.uniform(-0.3, 0.7, 120)]:
        x0, p0 = 10 ** rng.uniform(-2, 3), rng.uniform(100, 2000)
        levels = [p0 * rng.choice([rng.uniform(0.1, 2), 1], p=[0.9, 0.1]) for _ in range(2)]
        yield x0 * 10 ** rng.uniform(0, 3), x0, p0, rate, levels[0], levels[1] * rng.integers(2)


def area(height, x, x0, p0, rate, levels):
    """The integral of height(price), split where the curve meets a level."""
    ends = [math.log(x0), math.log(x)]

    def gap(u, level):
        return wright(math.exp(u), x0, p0, rate) - level

    kinks = [optimize.brentq(gap, *ends, args=(v,)) for v in levels if gap(ends[0], v) * gap(ends[1], v) < 0]
    return integrate.quad(lambda u: height(gap(u, 0)) * math.exp(u), *ends, points=kinks, epsabs=1e-10, epsrel=1e-11)[0]


def test_price_falls_by_the_rate_at_each_doubling_down_to_the_floor():
    assert expcurve([50, 100, 200, 400], 100, 250, 0.2) == pytest.approx([312.5, 250, 200, 160])
    cases = [(*case[:4], case[5]) for case in curves()]
    agrees_one_by_one_and_at_once(expcurve, cases, [max(case[4], wright(*case[:4])) for case in cases])


def test_capacity_for_a_target_inverts_the_curve():
    cases = [case for case in curves() if abs(case[3]) > 0.001]
    inverse = [(wright(*case[:4]), *case[1:4]) for case in cases]
    agrees_one_by_one_and_at_once(expcurve_capacity, inverse, [case[0] for case in cases])


def test_investment_is_the_area_under_the_floored_curve():
    cases = [(*case[:4], case[5]) for case in curves()]
    expected = [area(lambda price, c=c: max(price, c[4]), *c[:4], c[4:]) for c in cases]
    agrees_one_by_one_and_at_once(expcurve_investment, cases, expected)
    assert expcurve_investment(10, 10, 500, 0.2) == 0


def test_subsidy_is_the_area_above_the_target():
    cases = list(curves())
    expected = [area(lambda price, c=c: max(max(price, c[5]) - c[4], 0), *c[:4], c[4:]) for c in cases]
    assert [expcurve_subsidy(*case) for case in cases] == pytest.approx(expected, rel=1e-9, abs=1e-6)
    assert expcurve_subsidy(*np.array(cases).T) == pytest.approx(expected, rel=1e-9, abs=1e-6)


def test_conversion_runs_both_ways():
    assert expcurve_convert(140, 4200, 15) == (2100, 280)
    assert expcurve_convert(2100, 280, 15, "power") == (140, 4200)


def test_maturity_borders():
    assert [maturity(gwh) for gwh in (0.99, 1, 99.9, 100)] == ["Emerging", "Maturing", "Maturing", "Mature"]


def markets():
    rng = np.random.default_rng(3)
    for rate in [0, 1e-15, 1e-7, 2, *rng.uniform(0, 0.6, 80)]:
        base, start = 10 ** rng.uniform(-2, 2), int(rng.integers(2010, 2025))
        yield start + int(rng.integers(60)), 2017, base, base * 10 ** rng.uniform(0, 4), rate, rng.uniform(0, 99), start


def test_market_size_is_equation_4():
    cases = [case[:5] for case in markets()]
    agrees_one_by_one_and_at_once(market_size, cases, [logistic(c[0] - c[1], *c[2:]) for c in cases])


def test_cumulative_capacity_adds_each_years_sales():
    cases, expected = list(markets()), []
    for year, base_year, *curve, built, start in cases:
        years = range(start + 1 - base_year, year + 1 - base_year)
        sold = sum(integrate.quad(logistic, n - 0.5, n + 0.5, args=tuple(curve))[0] for n in years)
        expected.append(built + sold)
        # The bound that the methods page gives for a plain sum of equation 4.
        assert sum(logistic(n, *curve) for n in years) == pytest.approx(sold, rel=curve[2] ** 2 / 24 + 1e-12)
    agrees_one_by_one_and_at_once(market_capacity, cases, expected)
    assert market_capacity(2020, 2017, 10, 50, 0) == pytest.approx(30)


def test_market_fit_agrees_with_scipy():
    rng = np.random.default_rng(4)
    for _ in range(8):
        rate, n = rng.uniform(0.1, 0.5), np.sort(rng.integers(1, 25, 6))
        sales = np.array([logistic(k, 2, 400, rate) for k in n]) * rng.lognormal(0, 0.1, 6)
        (best,), covariance = optimize.curve_fit(
            lambda n, r: 400 / (1 + 199 * np.exp(-r * n)), n, sales, [rate], xtol=1e-14, ftol=1e-14
        )
        error = math.sqrt(covariance[0, 0])
        expected = (best, error, best - 1.96 * error, best + 1.96 * error, 6)
        assert market_fit(2015 + n, sales, 2015, 2, 400) == pytest.approx(expected, rel=1e-5)


def test_market_fit_takes_one_forecast_or_a_level_market():
    fit = market_fit([2015, 2030], [2, logistic(15, 2, 400, 0.31)], 2015, 2, 400)
    assert fit == (pytest.approx(0.31), None, None, None, 1)
    assert market_fit([2020, 2030], [2, 2], 2015, 2, 400).growth_rate == pytest.approx(0, abs=1e-12)


def equation_9(capex, cycles, efficiency, life, rate, price, depth, degradation, om, residual):
    cost, mwh = capex - residual * capex / (1 + rate) ** (life + 1), 0
    for n in range(1, math.ceil(life) + 1):
        weight = min(1, life - n + 1) / (1 + rate) ** n
        cost += om * capex * weight
        mwh += cycles * depth * (1 - degradation * n) * weight / 1000
    return cost / mwh + price / efficiency


def test_residential_lcos_is_equation_9():
    rng = np.random.default_rng(5)
    low, high = (100, 50, 0.6, 0.2, 0, -50, 0.3, 0, 0, -0.2), (2000, 700, 1, 30, 0, 200, 1, 0.03, 0.05, 0.5)
    cases = rng.uniform(low, high, (200, 10))
    cases[:, 4] = [*AWKWARD_RATES * 10, *rng.uniform(-0.05, 0.3, 130)]
    cases[::2, 3] = np.ceil(cases[::2, 3])
    agrees_one_by_one_and_at_once(residential_lcos, cases.tolist(), [equation_9(*case) for case in cases])


@pytest.mark.parametrize("running_cost", ["averaged", "levelized"])
def test_ownership_cost_is_equations_6_and_7(running_cost):
    rng = np.random.default_rng(6)
    cases, expected = [], []
    for rate in [*AWKWARD_RATES, *rng.uniform(0, 0.2, 60)]:
        capex, miles, price, economy, efficiency, residual = rng.uniform(
            (99, 5e3, 0.1, 3, 0.7, 0), (9e3, 2e4, 4, 40, 1, 1)
        )
        life = int(rng.integers(1, 20))
        discounts = [(1 + rate) ** -n for n in range(1, life + 1)]
        bills = sum(miles / economy / efficiency * price * discount for discount in discounts)
        yearly = bills / (life if running_cost == "averaged" else sum(discounts))
        expected.append(((capex - residual * capex * discounts[-1]) / sum(discounts) + yearly) / miles)
        cases.append((capex, miles, life, rate, price, economy, efficiency, residual, running_cost))
    agrees_one_by_one_and_at_once(ownership_cost, cases, expected)


@pytest.mark.parametrize(
    ("formula", "case"),
    [
        (experience.EXPCURVE, (1000, 100, 250, 0.19)),
        (experience.EXPCURVE_CAPACITY, (100, 100, 250, 0.19)),
        (experience.EXPCURVE_INVESTMENT, (1000, 100, 250, 0.19, 140)),
        (experience.EXPCURVE_SUBSIDY, (1000, 100, 250, 0.19, 130, 140)),
        (market.MARKET_CAPACITY, (2030, 2017, 38, 5000, 0.24, 99, 2018)),
        (residential.RESIDENTIAL_LCOS, (500, 250, 0.92, 10, 0.05, 100, 0.8, 0.01, 0.01, 0.1)),
        (vehicle.OWNERSHIP_COST, (4500, 12000, 10, 0.05, 0.12, 3.7, 0.9, 0.1)),
    ],
)
def test_every_input_moves_the_result(formula, case):
    for position, value in enumerate(case):
        moved = (*case[:position], value * 1.001, *case[position + 1 :])
        assert formula.function(*moved) != pytest.approx(formula.function(*case), rel=1e-7)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (expcurve, (1000, 100, 250, 19), r"experience_rate is 19; .*did you mean 19%"),
        (expcurve, (0, 100, 250, 0.19), "capacity is 0"),
        (expcurve_capacity, (100, 100, 250, 0), "never moves"),
        (expcurve_capacity, (100, 100, 250, -0.1), "only rises"),
        (expcurve_capacity, (100, 100, 250, 0.1, 110), "below the floor_price of 110"),
        (expcurve_investment, (50, 100, 250, 0.1), "below the reference_capacity"),
        (expcurve_subsidy, (50, 100, 250, 0.1, 200), "below the reference_capacity"),
        (maturity, ("big",), "capacity_gwh is 'big'"),
        (market_size, (2030, 2017, 38, 30, 0.2), "saturation_market_gwh is 30, below"),
        (market_capacity, (2010, 2017, 38, 300, 0.2), "year is 2010, before"),
        (market_fit, ([2030], [500], 2015, 2, 400), "raise saturation_market_gwh"),
        (market_fit, ([2030], [1], 2015, 2, 400), "shrinks"),
        (market_fit, ([2015], [2], 2015, 2, 400), "no year but the base year"),
        (market_fit, ([2030], [2], 2015, 2, 2), "no room to grow"),
        (residential_lcos, (500, 250, 0.9, 10.5, 0.05, 100, 1, 0.095), "uses up the capacity"),
    ],
)
def test_impossible_input_is_refused(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
