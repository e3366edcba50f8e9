"""The Self-check sheet, and the LAMBDA template as a whole."""

import io
import math
from functools import cache

import numpy as np
import pytest
from engines import by_ironcalc, disagreements, ironcalc_values, stored_values, without_stored_values
from formula_syntax import nodes, parsed
from lambda_calls import model_of
from openpyxl.workbook.defined_name import DefinedName
from pyopenvba.apps.excel import ExcelApplication

from xl_lcos.catalog import FUNCTIONS
from xl_lcos.cli.benchmark.call_path import OMITTED, CellRange
from xl_lcos.spreadsheet.package import to_xlsx
from xl_lcos.workbook.lambdas.library import has_lambda, named_lambdas
from xl_lcos.workbook.sheets.audit.self_check import self_check_sheet

WITH_LAMBDA = [function for function in FUNCTIONS if has_lambda(function)]
VERDICT = ("Self-check", 4, 2)


@cache
def alone(**replacements):
    """The sheet and the names, as if copied into an empty workbook. None leaves a name out."""
    formulas = {name.name: name.attr_text for name in named_lambdas(FUNCTIONS)} | replacements
    names = [DefinedName(name, attr_text=formula) for name, formula in formulas.items() if formula]
    return to_xlsx("Check", [self_check_sheet(WITH_LAMBDA)], names)


def outcome(content):
    """The verdict after a recalculation, and the labels of the checks that failed."""
    values = ironcalc_values(model_of(content))
    failed = {values[sheet, row, 1] for (sheet, row, column), v in values.items() if (column, v) == (4, "FAIL")}
    return values[VERDICT], failed


def altered(name, old, new):
    formula = next(defined.attr_text for defined in named_lambdas(FUNCTIONS) if defined.name == name)
    assert formula.count(old) == 1
    return alone(**{name: formula.replace(old, new)})


def test_the_lambda_template_recalculates_to_its_stored_values_and_to_pass(template_files):
    stored, recalculated = stored_values(template_files["lambda"]), by_ironcalc(template_files["lambda"])
    assert (stored[VERDICT], recalculated[VERDICT]) == ("NOT RUN", "PASS")
    assert [line for line in disagreements(stored, recalculated) if not line.startswith("Self-check!")] == []


@pytest.mark.parametrize("functions", [WITH_LAMBDA, FUNCTIONS], ids=["lambda", "addin"])
def test_no_result_or_verdict_is_stored(functions):
    values = stored_values(to_xlsx("Check", [self_check_sheet(functions)]))
    rows = {values[sheet, row, 1]: row for sheet, row, column in values if row > 6}
    assert rows.keys() >= {function.name.upper() for function in functions}
    assert values[VERDICT] == "NOT RUN"
    assert {(values.get(("Self-check", r, 3)), values["Self-check", r, 4]) for r in rows.values()} == {
        (None, "NOT RUN")
    }


def test_the_sheet_needs_nothing_but_the_names():
    assert outcome(alone()) == ("PASS", set())


def test_a_second_engine_passes_it_and_would_find_a_fault(tmp_path):
    """pyOpenVBA's calculates only the cells that store no value."""
    for content, verdict in ((alone(), "PASS"), (altered("EXPFIT", "1.96", "2"), "FAIL")):
        bare = without_stored_values(io.BytesIO(content), tmp_path / f"{verdict}.xlsx")
        assert ExcelApplication.open(bare).sheet(1).value("B4") == verdict


def test_without_the_functions_every_check_fails():
    sheet = self_check_sheet(FUNCTIONS)
    labels = {content.value for (row, column), content in sheet.cells.items() if row > 6 and column == 1}
    assert outcome(to_xlsx("Check", [sheet])) == ("FAIL", labels)


def test_one_missing_name_fails():
    assert outcome(alone(CDE=None)) == ("FAIL", {"CDE"})


@pytest.mark.parametrize(
    ("name", "old", "new", "label"),
    [
        ("STEPS_EXPCURVE", ",1,#NUM!)", ",1.00000001,#NUM!)", "EXPCURVE"),
        ("STEPS_EXPCURVE", ",1,#NUM!)", ",#NUM!,#NUM!)", "EXPCURVE"),
        ("EXPFIT", "1.96", "2", "EXPFIT"),
        ("LCOS", "(_xlpm.round_trip_efficiency<=1)", "1", "Bad input gives no number"),
        ("LCOS", "(_xlpm.depth_of_discharge,1,", "(_xlpm.depth_of_discharge,0.5,", "A blank cell is the default"),
        ("LCOS", "CHECKED(_xlpm.discount_rate,", "CHECKED(INDEX(_xlpm.discount_rate+{0},1,1),", "A grid of LCOS"),
    ],
)
def test_a_function_that_misbehaves_fails(name, old, new, label):
    assert outcome(altered(name, old, new)) == ("FAIL", {label})


def test_a_saved_pass_is_calculated_again_on_opening():
    formulas = [content.formula for content in self_check_sheet(FUNCTIONS).cells.values()]
    assert [formula.startswith("SUM(LCOS(") for formula in formulas if "NOW()" in formula] == [True]


def as_vba_passes(argument):
    if argument.kind == "array":
        rows = tuple(tuple(map(as_vba_passes, row.parts)) for row in argument.parts)
        return rows if len(rows) > 1 else rows[0]
    if argument.kind == "operator":  # a sign, or 0*NOW()
        return -as_vba_passes(argument.parts[0]) if argument.text == "-" else float(argument.parts[0].text)
    if argument.kind == "number":
        return float(argument.text)
    return {"text": argument.text[1:-1], "cells": CellRange(((None,),)), "skipped": OMITTED}[argument.kind]


def test_the_add_in_gives_every_expected_value(excel):
    sheet, names = self_check_sheet(FUNCTIONS), {function.name.upper() for function in FUNCTIONS}
    for row in range(7, sheet.last_row + 1):
        formula, expected = parsed(sheet.cells[row, 3].formula), sheet.cells[row, 2].value
        call = next(node for node in nodes(formula) if node.text in names)
        result = getattr(excel, call.text)(*map(as_vba_passes, call.parts))
        cells = np.array(result, dtype=object).ravel().tolist()
        if formula.text == "INDEX":
            assert cells[0] == expected
        else:
            assert expected  # a sum of messages is 0
            assert math.fsum(c for c in cells if type(c) is float) == pytest.approx(expected, rel=1e-12), call.text
