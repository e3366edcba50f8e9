"""The levered LCOS against SAM, a year-by-year loop, numpy_financial's IRR and a spreadsheet engine."""

import inspect
import json
import os
from pathlib import Path

import numpy as np
import numpy_financial as npf
import pytest
from lambda_calls import spill, spills
from naive_levered import WORKED_CASE, cash_flows, naive_price, naive_real_price, random_cases

from xl_lcos import lcos_levered_real
from xl_lcos.core.errors import InputError
from xl_lcos.models.lcos import lcos
from xl_lcos.models.levered.price import LCOS_LEVERED_REAL, lcos_levered
from xl_lcos.studies.decisions.pro_forma import pro_forma

SAM = json.loads((Path(__file__).parents[1] / "samples" / "sam_levered.json").read_text(encoding="utf-8"))["cases"]
# SAM's cf_feddepr_sl_15, as shares of the basis: fifteenths rounded to four decimals.
SAM_FIFTEEN_YEARS = [0.0333, *[0.0667] * 6, *[0.0666, 0.0667] * 4, 0.0333]
CASES = random_cases(300)


def nominal(case):
    return {name: value for name, value in case.items() if name != "inflation_rate"}


def test_leading_arguments_and_defaults():
    assert str(inspect.signature(lcos_levered)).startswith(
        "(capex_per_kw, capex_per_kwh, duration_hours, cycles_per_year, round_trip_efficiency, life_years, "
        "equity_return, charging_price_per_mwh, debt_share=0, debt_rate=0, income_tax_rate=0, "
        "investment_tax_credit=0, macrs_years=5, om_per_kw_year=0, om_per_mwh=0, om_escalation=0, "
        "charging_escalation=0, depth_of_discharge=1, "
    )


def test_worked_case():
    # PySAM 7.1.1 for 100 MW, 400 MWh, $145 million and 126 GWh a year.
    assert lcos_levered(**WORKED_CASE) == pytest.approx(235.95900662308907, rel=1e-9)


@pytest.mark.parametrize("case", SAM, ids=lambda case: case["name"])
def test_sam(case):
    arguments = case["arguments"]
    ours = np.array([lcos_levered(**nominal(arguments)), lcos_levered_real(**arguments)])
    if arguments.get("straight_line_years") == 15:  # SAM's rounding must explain the whole difference
        ours *= naive_price(arguments, SAM_FIFTEEN_YEARS) / naive_price(arguments)
    assert ours == pytest.approx([case["nominal_per_mwh"], case["real_per_mwh"]], rel=1e-9)


def test_driver_still_gives_the_stored_prices():
    if not os.environ.get("CI"):
        pytest.importorskip("PySAM", reason="nrel-pysam is not installed, so only its stored prices are checked")
    from xl_lcos.cli.benchmark.sam import sam_prices

    for case in (SAM[0], SAM[-1]):
        stored = (case["nominal_per_mwh"], case["real_per_mwh"])
        assert sam_prices(case["arguments"]) == pytest.approx(stored, rel=1e-9)


def test_closed_form_equals_the_loop():
    for case in CASES:
        assert lcos_levered(**nominal(case)) == pytest.approx(naive_price(case), rel=1e-9), case
        assert lcos_levered_real(**case) == pytest.approx(naive_real_price(case), rel=1e-9), case


def test_arrays_equal_scalars():
    columns = {p.name: [case.get(p.name) for case in CASES] for p in LCOS_LEVERED_REAL.parameters}
    assert lcos_levered_real(**columns) == pytest.approx([lcos_levered_real(**c) for c in CASES], rel=1e-11)
    grid = lcos_levered(**WORKED_CASE | {"life_years": [[4], [30]], "macrs_years": [3, 20]})
    assert grid[0, 1] == pytest.approx(naive_price(WORKED_CASE | {"life_years": 4, "macrs_years": 20}))
    assert lcos_levered(**WORKED_CASE, macrs_years=[]).shape == (0,)


def test_without_financing_it_is_lcos():
    plain = lcos(250, 300, 4, 365, 0.86, 15, 0.08, 50, None, 9, 2, end_of_life_capacity=1, capacity_basis="discharged")
    levered = lcos_levered(250, 300, 4, 365, 0.86, 15, 0.08, 50, om_per_kw_year=9, om_per_mwh=2)
    assert levered == pytest.approx(plain, rel=1e-12)


@pytest.mark.parametrize("name", [parameter.name for parameter in LCOS_LEVERED_REAL.parameters])
def test_every_input_moves_the_result(name):
    case = inspect.signature(lcos_levered_real).bind(*LCOS_LEVERED_REAL.example).arguments | {"om_per_mwh": 2}
    whole = {"life_years": 21, "macrs_years": 7, "debt_tenor_years": 10, "straight_line_years": 10}
    changed = case | {name: whole.get(name) or case[name] * 0.9}
    assert lcos_levered_real(**changed) != pytest.approx(lcos_levered_real(**case), rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"life_years": 12.5}, "life_years is 12.5; it must be a whole number at least 1 and at most 100"),
        ({"debt_tenor_years": 7.5}, "debt_tenor_years is 7.5; it must be a whole number"),
        ({"debt_tenor_years": 25}, "debt_tenor_years is 25 but life_years is 20"),
        ({"debt_share": 1}, "debt_share is 1; it must be at least 0 and below 1"),
        ({"investment_tax_credit": 30}, "did you mean 30%"),
        ({"macrs_years": 6}, "macrs_years is 6; it must be 3, 5, 7, 10, 15 or 20"),
        ({"macrs_years": 25}, "macrs_years is 25"),
        ({"macrs_years": 7, "straight_line_years": 20}, "give only one of them"),
        ({"augmentation_decline": 0.03}, "augmentation_per_kwh is blank but augmentation_decline is 0.03"),
        ({"augmentation_per_kwh": 0}, "augmentation_per_kwh is 0; it must be above 0"),
        ({"cycles_per_year": 3000}, "more discharge hours than the 8,760"),
    ],
)
@pytest.mark.parametrize("function", [lcos_levered, pro_forma])
def test_bad_input(function, changes, message):
    with pytest.raises(InputError, match=message):
        function(**WORKED_CASE | changes)


def test_pro_forma_takes_one_project():
    with pytest.raises(InputError, match=r"life_years is .*not a number"):
        pro_forma(**WORKED_CASE | {"life_years": [10, 20]})


def test_pro_forma_equals_the_loop():
    for case in CASES[:100]:
        table = pro_forma(**nominal(case))
        assert list(table.project_year) == list(range(case["life_years"] + 1))
        for name, values in cash_flows(case, naive_price(case)).items():
            size = max(1000, *map(abs, values))
            assert list(table[name]) == pytest.approx(values, abs=1e-9 * size), (name, case)


def test_irr_of_the_equity_cash_flow_is_the_target():
    for case in (case["arguments"] for case in SAM):
        flows = pro_forma(**nominal(case)).equity_cash_flow_per_kw
        assert npf.npv(case["equity_return"], flows) == pytest.approx(0, abs=1e-8)
        if (flows[1:] > 0).all():  # one change of sign, so one rate of return
            assert npf.irr(flows) == pytest.approx(case["equity_return"], abs=1e-9)


def arguments(case):
    return [case.get(parameter.name) for parameter in LCOS_LEVERED_REAL.parameters]


def test_lambda_spelling_equals_the_loop():
    found = [rows[0][0] for rows in spills(LCOS_LEVERED_REAL, list(map(arguments, CASES[:60])))]
    assert found == pytest.approx(list(map(naive_real_price, CASES[:60])), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "values"), [("macrs_years", [3, 15, 20]), ("life_years", [1, 4, 30]), ("equity_return", [0, 0.1])]
)
def test_lambda_spelling_broadcasts(name, values):
    expected = [naive_price(WORKED_CASE | {name: value}) for value in values]
    rows = spill(LCOS_LEVERED_REAL, *arguments(WORKED_CASE | {name: [[value] for value in values]}))
    assert [row[0] for row in rows] == pytest.approx(expected, rel=1e-9)
