"""The workbook of `calc` is written a part at a time, and sheets near a zero rate. The expected values are Python's."""

import engines
import pandas as pd
import pytest
from sheet_results import Results

import xl_lcos
from xl_lcos.cli.dispatch import main
from xl_lcos.workbook.own_table import calc

RATES = (0, 1e-15, -1e-12, 1e-9, -2e-8, 1e-7, 9e-7, -1.1e-6, 1e-5, 0.08, -0.05)


def test_every_part_is_live_and_holds_near_a_zero_rate(tmp_path, monkeypatch):
    monkeypatch.setattr(calc, "ROWS_AT_ONCE", 7)
    rows = [(rate, kept, life) for rate in RATES for kept in (1, 0.8) for life in (0.5, 12.3, 400)]
    table = pd.DataFrame(rows, columns=["discount_rate", "end_of_life_capacity", "shelf_life_years"]).assign(
        capex_per_kw=250, capex_per_kwh=300, duration_hours=4, cycles_per_year=365, round_trip_efficiency=0.86,
        charging_price_per_mwh=50, om_per_kw_year=9, replacement_per_kw=70, replacement_interval_cycles=1000,
    )  # fmt: skip
    table.to_csv(tmp_path / "in.csv", index=False)
    assert main(["calc", str(tmp_path / "in.csv"), "-o", str(tmp_path / "out.xlsx")]) == 0
    expected = xl_lcos.lcos(**table).tolist()
    for values in (engines.stored_values(tmp_path / "out.xlsx"), engines.by_ironcalc(tmp_path / "out.xlsx")):
        found = [row["lcos_per_mwh"] for row in Results(values).table("Cases", "lcos_per_mwh")]
        for (rate, *_), cost, wanted in zip(rows, found, expected, strict=True):
            assert cost == pytest.approx(wanted, rel=1e-6 if abs(rate) <= 1e-6 else 1e-9), rate
