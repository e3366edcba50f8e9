"""The manual: its Python examples run, its formulas give what it says, its links resolve."""

import doctest
import re
from decimal import Decimal
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
from openpyxl.formula.tokenizer import Token, Tokenizer

import xl_lcos
from xl_lcos.catalog import FUNCTIONS
from xl_lcos.cli.benchmark.call_path import OMITTED
from xl_lcos.cli.generate import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())

FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
NAMES = "|".join(function.name.upper() for function in FUNCTIONS)
FORMULA = re.compile(rf"`(=(?:{NAMES})\([^`]*\))`|^ *(=(?:{NAMES})\(.*?\))(?=  |$)", re.MULTILINE)
VALUE = r'[-−]?\d+(?:,\d{3})*(?:\.\d+)?%?|"[^"]*"'
# A result follows its formula: after a verb, in the next cell of a table, or after two spaces in a block.
RESULT = re.compile(rf"(?:,?\s+(?:which\s+)?(?:gives|is|returns|shows)\s+| \| |  +)((?:{VALUE})(?:, (?:{VALUE}))*)")


def text_of(page):
    return page.read_text(encoding="utf-8")


@every_page
def test_python_examples(page, tmp_path, monkeypatch):
    """A page's blocks run in order, and share their names."""
    monkeypatch.chdir(tmp_path)
    text, names, report = text_of(page), {}, []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for block in FENCE.finditer(text):
        if block[1] == "python":
            line = text.count("\n", 0, block.start(2))
            test = doctest.DocTestParser().get_doctest(block[2], names, page.name, str(page), line)
            assert test.examples, f"line {line}: write the example with >>> and its output"
            with pd.option_context("display.width", 120, "display.max_columns", None):
                runner.run(test, out=report.append, clear_globs=False)
            names = test.globs
    assert not report, "".join(report)


def constant(tokens):
    """A number, text, an array constant or a gap, as Excel passes it. None for anything else."""
    text = "".join(token.value for token in tokens)
    if tokens and tokens[0].type == Token.ARRAY:
        rows = split(tokens[1:-1], Token.ROW)
        return [[constant(cell) for cell in split(row, Token.ARG)] for row in rows]
    if len(tokens) == 1 and tokens[0].subtype == Token.TEXT:
        return text[1:-1]
    if re.fullmatch(r"-?[\d.]+%?", text):
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    return None if tokens else OMITTED


def split(tokens, separator):
    parts, depth = [[]], 0
    for token in tokens:
        depth += (token.subtype == Token.OPEN) - (token.subtype == Token.CLOSE)
        if token.type == Token.SEP and token.subtype == separator and not depth:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def agrees(stated, cell):
    """The same text, or a number that rounds to the digits shown."""
    if stated.startswith('"') or isinstance(cell, str):
        return stated == f'"{cell}"'
    number = Decimal(stated.replace(",", "").replace("−", "-").removesuffix("%"))
    value = cell * 100 if stated.endswith("%") else cell
    return abs(value - float(number)) <= 0.5 * 10.0 ** number.as_tuple().exponent


def formula_problems(text, excel):
    """For each formula of constants, and each that states a result, what is wrong with it, or ""."""
    for found in FORMULA.finditer(text):
        formula, result = found[1] or found[2], RESULT.match(text, found.end())
        name, *tokens, _ = (token for token in Tokenizer(formula).items if token.type != Token.WSPACE)
        arguments = [constant(part) for part in split(tokens, Token.ARG)]
        if not tokens or None in arguments:  # a name, a signature, or a formula that reads cells
            if result:
                yield f"{formula} states a result that cannot be checked; use constants"
            continue
        cells = np.array(getattr(excel, name.value[:-1])(*arguments), dtype=object).ravel().tolist()
        stated = re.findall(VALUE, result[1]) if result else []
        is_message = str(cells[0]).startswith("#")
        if is_message and " ".join(cells[0].split()) in " ".join(text.split()):
            yield ""  # the page quotes the message
        elif is_message or len(stated) > len(cells) or not all(map(agrees, stated, cells)):
            yield f"{formula} gives {cells[:10]}"
        else:
            yield ""


@every_page
def test_excel_examples(page, excel):
    """Through the add-in's call path. Other tests show that the LAMBDAs and plain formulas agree with it."""
    assert list(filter(None, formula_problems(text_of(page), excel))) == []


@pytest.mark.parametrize(
    ("text", "is_wrong"),
    [
        ("`=EXPCURVE(2, 1, 2000, 20%)` gives 1,600 per kWh", False),
        ("`=EXPCURVE(2, 1, 2000, 20%)` gives\n1,600.1 per kWh", True),
        ("| `=EXPCURVE({2; 4}, 1, 2000, 20%)` | 1600, 1280 |", False),
        ("| `=EXPCURVE({2; 4}, 1, 2000, 20%)` | 1600, 1281 |", True),
        ("```\n=EXPCURVE(2, 1, 2000, -20%, )   1600\n```", True),
        ("`=EXPCURVE(2, 1, 2000, 20)` is refused", True),
        ("`=EXPCURVE(A1, 1, 2000, 20%)` gives 1600", True),
    ],
)
def test_a_wrong_formula_example_is_caught(excel, text, is_wrong):
    assert [bool(problem) for problem in formula_problems(text, excel)] == [is_wrong]


def links(page):
    prose = FENCE.sub("", text_of(page))
    for target in re.findall(r"\]\(([^)\s]+)\)", prose):
        if "://" not in target:
            file, _, anchor = unquote(target).partition("#")
            yield (page.parent / file).resolve() if file else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)", FENCE.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_links_resolve(page):
    broken = [(path, at) for path, at in links(page) if not path.exists() or (at and at not in anchors(path))]
    assert broken == []


def test_every_page_can_be_reached_from_the_readme():
    reached = [PAGES[0]]
    for page in reached:
        reached += {path for path, _ in links(page) if path in PAGES and path not in reached}
    assert set(reached) == set(PAGES)


@pytest.fixture(scope="module")
def reference_page():
    return reference.page()


def test_the_reference_is_current(reference_page):
    assert reference_page == text_of(ROOT / "docs" / "functions.md"), "run: python -m xl_lcos.cli.generate"


@pytest.mark.parametrize("error", [-1e-11, 1e-11])
def test_the_reference_does_not_show_rounding_error(reference_page, error, monkeypatch):
    """Another processor or numpy differs in the last digits."""
    shown = reference._shown
    monkeypatch.setattr(reference, "_shown", lambda x: shown(x * (1 + error) if isinstance(x, float) else x))
    assert reference.page() == reference_page


def test_the_reference_covers_every_public_function(excel):
    page = ROOT / "docs" / "functions.md"
    assert set(xl_lcos.__all__) - anchors(page) == {"InputError", "__version__"}
    assert len(list(formula_problems(text_of(page), excel))) == len(FUNCTIONS)
