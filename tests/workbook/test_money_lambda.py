"""The LAMBDA of CONVERT_MONEY, calculated by ironcalc. Expected values are the Python function's."""

from itertools import product

import pytest
from formula_syntax import check_defined_name
from lambda_calls import ERRORS, model_of
from openpyxl.workbook.defined_name import DefinedName

from xl_lcos import convert_money
from xl_lcos.sources.money import CURRENCIES
from xl_lcos.spreadsheet.grid import Sheet
from xl_lcos.spreadsheet.package import to_xlsx
from xl_lcos.workbook.lambdas.convert_money import money_lambda


def results(calls):
    name = DefinedName("CONVERT_MONEY", attr_text=money_lambda())
    model = model_of(to_xlsx("Calls", [Sheet("Calls", "", "Tools")], [name]))
    for row, arguments in enumerate(calls, 1):
        model.set_user_input(0, row, 1, f"=CONVERT_MONEY({arguments})")
    model.evaluate()
    return [model.get_cell_value(0, row, 1) for row in range(1, len(calls) + 1)]


def test_excel_can_read_it():
    check_defined_name("CONVERT_MONEY", money_lambda())


def test_it_gives_pythons_answer():
    moneys = [f"{code} {year}" for code in CURRENCIES for year in (2000, 2013, 2025)]
    cases = [*product(moneys, moneys), *product(moneys[:4], moneys[:6], [" CPI"]), (" usd2015", "Eur 2025 ")]
    calls = ["-7," + ",".join(f'"{text}"' for text in case) for case in cases]
    assert results(calls) == pytest.approx([convert_money(-7, *case) for case in cases], rel=1e-12)


def test_a_blank_index_is_the_deflator():
    calls = [f'1,"USD 2015","USD 2025",{index}' for index in ("Z1", '""')]
    assert results(calls) == pytest.approx([convert_money(1, "USD 2015", "USD 2025")] * 2)


def test_it_refuses_what_python_refuses():
    wrong = ('"USD 2026"', '"JPY 2020"', '"USD"', '"U*D 2020"', '"USD 20??"', '"USD 2020.0"', "2020", "Z1")
    calls = [call for money in wrong for call in (f'1,{money},"EUR 2025"', f'1,"EUR 2025",{money}')]
    calls += [f'{amount},"USD 2015","EUR 2025"' for amount in ('"4"', "TRUE", "Z1")] + ['1,"EUR 2015","EUR 2025","ppi"']
    assert [call for call, result in zip(calls, results(calls), strict=True) if result not in ERRORS] == []
