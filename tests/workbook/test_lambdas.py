"""Every named LAMBDA, calculated by ironcalc. Expected values are the Python functions' own."""

import random
from functools import cache

import pytest
from lambda_calls import ERRORS, SKIPPED, spill, spills

from xl_lcos import InputError
from xl_lcos.addin import cells as _cells
from xl_lcos.catalog import FUNCTIONS
from xl_lcos.core.formula import Formula
from xl_lcos.models.experience import EXPCURVE_INVESTMENT, EXPCURVE_SUBSIDY
from xl_lcos.models.expfit import EXPFIT
from xl_lcos.models.lcos import LCOS
from xl_lcos.studies.money import CONVERT_MONEY
from xl_lcos.workbook.lambdas import library

FORMULAS = [function for function in FUNCTIONS if isinstance(function, Formula)]
every_formula = pytest.mark.parametrize("formula", FORMULAS, ids=lambda formula: formula.name)
AWKWARD = (0, 1e-15, -1e-15, 1e-7, 0.99e-5, 1.01e-5, 0.4, 0.5, 1, 1.5, -0.05, -0.5, -30, 8, 86, 1e4)
NOT_NUMBERS = ("abc", "4", True, False, "#N/A")
BLANKS = (None, "", "  ", SKIPPED)


def in_python(function, case):
    """The results, or None if Python refuses the case."""
    try:
        result = function.function(*(None if cell in BLANKS else cell for cell in case))
    except InputError:
        return None
    return list(result) if isinstance(result, tuple) else [result]


def agrees(cells, expected):
    if expected is None:
        return bool(cells) and all(cell in ERRORS for cell in cells)
    return cells == pytest.approx(expected, rel=1e-9, abs=1e-12)


def wrong(function, cases):
    found = zip(cases, spills(function, cases), (in_python(function, case) for case in cases), strict=True)
    return [(case, rows, expected) for case, rows, expected in found if len(rows) != 1 or not agrees(rows[0], expected)]


def wrong_together(formula, cases):
    """The same for one call with a column in each argument, which is far quicker."""
    rows = spill(formula, *(column(*values) for values in zip(*cases, strict=True)))
    found = zip(cases, rows, (in_python(formula, case) for case in cases), strict=True)
    return [(case, row, expected) for case, row, expected in found if not agrees(row, expected)]


def column(*cells):
    return [[cell] for cell in cells]


def example(formula):
    return [*formula.example, *[None] * (len(formula.parameters) - len(formula.example))]


def changed(case, position, value):
    return [*case[:position], value, *case[position + 1 :]]


def drawn(rng, parameter, typical):
    if not parameter.required and rng.random() < 0.3:
        return None
    if parameter.choices or parameter.allowed:
        return rng.choice(parameter.choices or parameter.allowed)
    low, high = parameter.bounds
    if low >= 1000:  # a calendar year
        return rng.uniform(2010, 2040)
    if typical := typical or parameter.default:
        value = typical * rng.lognormvariate(0, 0.5)
        value = -value if parameter.accepts(-value) and rng.random() < 0.2 else value
    else:
        value = rng.uniform(max(low, -0.1), 0.3) if high <= 1 else min(high, 10_000) ** rng.random()
    return min(round(value) if parameter.whole else value, high if parameter.below is None else 0.99 * high)


def random_cases(formula, size=100):
    rng = random.Random(formula.name)
    pairs = list(zip(formula.parameters, example(formula), strict=True))
    return [[drawn(rng, parameter, typical) for parameter, typical in pairs] for _ in range(size)]


@cache
def valid_cases(formula):
    """The fullest come first."""
    valid = [case for case in random_cases(formula) if in_python(formula, case)]
    return sorted(valid, key=lambda case: case.count(None))


def test_every_closed_form_has_a_lambda():
    names = {name.name for name in library.named_lambdas(FUNCTIONS) if not name.name.startswith("STEP")}
    assert names == {function.name.upper() for function in (*FORMULAS, EXPFIT, CONVERT_MONEY)} | {"LCOS_CASE"}
    assert names >= {"LCOS", "LCOS_KW", "LCOS_BREAKDOWN", "CDE", "EXPCURVE", "EXPFIT", "ANNUAL_COST", "LCOS_LEVERED"}


@every_formula
def test_random_cases_agree_with_python(formula):
    valid = valid_cases(formula)
    assert len(valid) >= 20
    assert all(any(value is not None for value in values) for values in zip(*valid, strict=True))
    assert not wrong(formula, valid[:20] + valid[-5:])
    assert not wrong_together(formula, random_cases(formula))


@every_formula
def test_awkward_values_and_both_sides_of_each_limit_agree_with_python(formula):
    cases = []
    for position, p in enumerate(formula.parameters):
        limits = [limit for limit in (p.above, p.at_least, p.below, p.at_most, *p.allowed) if limit is not None]
        values = {*AWKWARD, *(limit + step for limit in limits for step in (-1e-3, 0, 1e-3))}
        cases += [changed(case, position, v) for case in (example(formula), valid_cases(formula)[0]) for v in values]
    assert not wrong_together(formula, cases)


@every_formula
def test_all_rates_zero_together(formula):
    rates = {n for n, p in enumerate(formula.parameters) if p.unit.startswith("fraction") and p.accepts(0.0)}
    cases = [[rate if n in rates else v for n, v in enumerate(valid_cases(formula)[0])] for rate in (0, 1e-15)]
    assert not wrong(formula, cases)


@pytest.mark.parametrize("formula", [EXPCURVE_INVESTMENT, EXPCURVE_SUBSIDY], ids=lambda formula: formula.name)
def test_an_exponent_of_one_where_the_integral_becomes_a_logarithm(formula):
    cases = [changed(formula.example, 3, 0.5 + gap) for gap in (0, 1e-15, -1e-12, 1e-9, 1e-6, -1e-5)]
    assert all(in_python(formula, case) for case in cases)
    assert not wrong(formula, cases)


@every_formula
def test_a_blank_is_the_default_if_optional_and_an_error_if_required(formula):
    full, required = valid_cases(formula)[0], sum(parameter.required for parameter in formula.parameters)
    cases = [changed(full, position, blank) for position in range(len(full)) for blank in BLANKS]
    omitted = [example(formula)[:length] for length in range(required, len(full) + 1)]
    assert not any(in_python(formula, case) for case in cases[: required * len(BLANKS)])
    assert not wrong(formula, cases + omitted)


@every_formula
def test_what_is_not_a_number_is_an_error_even_where_it_would_not_be_used(formula):
    cases = [changed(example(formula), n, bad) for n in range(len(formula.parameters)) for bad in NOT_NUMBERS]
    assert not any(in_python(formula, case) for case in cases)
    assert not wrong(formula, cases)


def refusal(formula, case):
    """Python's message, if it has just one."""
    problems = formula.each({p.name: value for p, value in zip(formula.parameters, case, strict=True)})[1].get(0, [])
    return problems[0] if len(problems) == 1 else ""


@pytest.mark.parametrize("formula", [formula for formula in FORMULAS if formula.rules], ids=lambda f: f.name)
def test_each_rule_is_broken_by_some_case_and_gives_an_error(formula):
    for rule in formula.rules:
        position = [parameter.name for parameter in formula.parameters].index(rule.blames.name)
        values = [v for v in (None, *AWKWARD, 1900, 2100, 1e7) if not formula.parameters[position].problem(v)]
        cases = (changed(case, position, value) for case in random_cases(formula) for value in values)
        breaking = next(case for case in cases if rule.problem.rpartition("}")[2] in refusal(formula, case))
        assert not wrong(formula, [breaking])


def test_a_word_forgives_case_and_spaces():
    cases = [changed(example(LCOS), 18, word) for word in ("charged", " Discharged ", "DISCHARGED", "dis*", 1)]
    assert [bool(in_python(LCOS, case)) for case in cases] == [True, True, True, False, False]
    assert not wrong(LCOS, cases)


def agrees_with_the_add_in(function, rows, arguments):
    expected = _cells.answer(function, arguments)
    return [len(row) for row in rows] == [len(row) for row in expected] and all(
        agrees([cell], None if isinstance(wanted, str) else [wanted])
        for row, wanted_row in zip(rows, expected, strict=True)
        for cell, wanted in zip(row, wanted_row, strict=True)
    )


@every_formula
def test_a_column_or_a_row_in_any_argument_spills_as_the_add_in_does(formula):
    """A bad cell spoils its own results only."""
    valid, cases = valid_cases(formula), []
    for position, values in enumerate(zip(*valid[:3], strict=True)):
        cells = [values[0], None, values[1], "abc", True, -1e9, "#N/A", values[2]]
        cases += [changed(valid[0], position, block) for block in ([cells], column(*cells))]
    for case, rows in zip(cases, spills(formula, cases), strict=True):
        assert agrees_with_the_add_in(formula, rows, case), case


@every_formula
def test_a_column_against_a_row_is_a_grid_unless_each_case_has_several_results(formula):
    valid, cases = valid_cases(formula), []
    for down in range(len(formula.parameters)):
        across = (down + 1) % len(formula.parameters)
        case = changed(valid[0], down, [[other[down]] for other in valid[:3]])
        cases.append(changed(case, across, [[other[across] for other in valid[:2]]]))
    for case, rows in zip(cases, spills(formula, cases), strict=True):
        assert rows == [["#VALUE!"]] if len(formula.outputs) > 1 else agrees_with_the_add_in(formula, rows, case), case


@every_formula
def test_cases_beyond_the_shorter_of_two_ranges_are_errors(formula):
    full, cases = valid_cases(formula)[0], []
    for short in range(len(full)):
        long = (short + 1) % len(full)
        cases.append(changed(changed(full, short, [[full[short]]] * 2), long, [[full[long]]] * 3))
    for first, second, third in spills(formula, cases):
        assert agrees(first, in_python(formula, full))
        assert agrees(second, in_python(formula, full))
        assert agrees(third, None)


def test_expfit_agrees_with_python_on_random_series():
    rng, cases = random.Random(1), []
    for _ in range(100):
        capacities = [10 ** rng.uniform(-3, 4) for _ in range(rng.randint(3, 30))]
        exponent = rng.uniform(-0.2, 1)
        prices = [500 * capacity**-exponent * rng.lognormvariate(0, 0.2) for capacity in capacities]
        for blank in rng.sample([None, "", " "], rng.randint(0, 3)):
            gap = rng.randint(0, len(prices))
            capacities.insert(gap, blank)
            prices.insert(gap, blank)
        ranges = [rng.choice([[cells], column(*cells)]) for cells in (capacities, prices)]
        cases.append(ranges + rng.choice([[], ["normal"], ["student"], [" Student"], [None], [""], [SKIPPED]]))
    assert all(in_python(EXPFIT, case) for case in cases)
    assert not wrong(EXPFIT, cases)


@pytest.mark.parametrize("prices", [(7.7, 7.7, 7.7), (100, 80, 64), (100, 50, 25), (100, 120, 150)])
def test_expfit_of_flat_exact_and_rising_prices(prices):
    assert agrees(spill(EXPFIT, column(1, 2, 4), column(*prices))[0], list(EXPFIT.function([1, 2, 4], prices)))


def test_expfit_refuses_what_python_refuses():
    capacities, prices = column(1, 2, 4, 8), column(100, 85, 66, 50)
    bad_cells = (0, -5, None, "", *NOT_NUMBERS)
    cases = [[changed(capacities, 2, [bad]), prices] for bad in bad_cells]
    cases += [[capacities, changed(prices, 2, [bad])] for bad in bad_cells]
    cases += [[capacities, prices, word] for word in ("wide", 1, True, "#N/A")]
    cases += [
        [capacities[:2], prices[:2]],
        [column(1, None, 4), column(9, None, 5)],
        [column(None, None, None)] * 2,
        [1, 100],
        [SKIPPED, prices],
        [capacities, 100],
        [capacities, prices[:3]],
        [capacities[:3], prices],
        [[*capacities, [None]], prices],
        [[[1, 2], [4, 8]], prices],
        [capacities, [[100, 85], [66, 50]]],
        [column(*[123_456.7] * 4), prices],
        [column(1000, 1000.001, 1000.002, 1000.003), prices],
        [column(1000, 1000.001, 1000.002, 1000.003), prices[::-1]],
        [column(1, 1.000001, 1.000002, 1.000003), prices[::-1]],
    ]
    assert not any(in_python(EXPFIT, case) for case in cases)
    assert not wrong(EXPFIT, cases)
