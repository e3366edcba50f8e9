"""What editors and type checkers see: xl_lcos/__init__.pyi."""

import ast
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import xl_lcos
from xl_lcos.cli.generate import signatures

ROOT = Path(__file__).parents[1]
STUB = (ROOT / "xl_lcos" / "__init__.pyi").read_text(encoding="utf-8")
# A comment gives the error that mypy must find on its line. No other line may have one.
PROGRAM = """\
from typing import assert_type
import numpy as np
from numpy.typing import NDArray
import xl_lcos
from xl_lcos import lcos, lcos_breakdown, lcos_of
from xl_lcos import lcoss  # attr-defined
Array = NDArray[np.float64]
assert_type(lcos(250, 300, 4, 365, 0.86, 15, 0.08, 50, cycle_life=None), float)
assert_type(lcos(250, [300, 200], 4, 365, 0.86, 15, 0.08, 50), Array)
assert_type(lcos(250, [[300], [200]], 4, 365, 0.86, 15, 0.08, np.array([50, 60])), Array)
assert_type(lcos_breakdown(250, 300, 4, 365, 0.86, 15, 0.08, 50).charging, float)
assert_type(lcos_breakdown(250, 300, 4, 365, 0.86, 15, 0.08, [50]).charging, Array)
assert_type(lcos_of("Li-ion", "Arbitrage", 2030), float)
assert_type(xl_lcos.expfit([1, 2, 4], [9, 8, 7]).n, int)
lcos(250, 300, 4, 365, 0.86, 15, 0.08, 50, cycle_lif=3000)  # call-overload
lcos(250, 300, 4, 365, 0.86, 15, 0.08)  # call-overload
lcos(250, 300, 4, 365, 0.86, 15, 0.08, {"price": 50})  # call-overload
lcos_breakdown(250, 300, 4, 365, 0.86, 15, 0.08, 50).chargin  # attr-defined
lcos_of("Li-ion", "Arbitrage", 2030, dataset="ATB")  # call-arg
xl_lcos.pro_forma(250, 300, 4, 365, 0.86, 15, 0.08, 50, debt_shar=0.5)  # call-arg
xl_lcos.write_report("a.xlsx", year=2030)  # call-arg
xl_lcos.lcos_kwh  # attr-defined
"""


def test_the_stub_is_current():
    assert signatures.stub() == STUB, "run: python -m xl_lcos.cli.generate"


def test_the_stub_has_every_public_name_with_its_arguments_and_help():
    nodes = ast.parse(STUB).body
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef)]
    imported = {a.name for node in nodes if isinstance(node, ast.ImportFrom) for a in node.names if a.asname}
    assert imported | {node.name for node in functions} == set(xl_lcos.__all__)
    assert {node.name for node in functions if ast.get_docstring(node)} == {node.name for node in functions}
    for node in functions:
        real = inspect.signature(getattr(xl_lcos, node.name)).parameters.values()
        assert [argument.arg for argument in node.args.args] == [p.name for p in real]
        assert list(map(ast.literal_eval, node.args.defaults)) == [p.default for p in real if p.default is not p.empty]


def test_a_type_checker_knows_the_results_and_catches_slips(tmp_path):
    # Only numpy's types matter here, so the result does not depend on which other stubs are installed.
    settings = "[mypy]\nstrict = True\nfollow_imports = silent\nignore_missing_imports = True\n"
    (tmp_path / "mypy.ini").write_text(settings + "[mypy-pandas.*,openpyxl.*,pyopenvba.*]\nfollow_imports = skip\n"
                                       "follow_imports_for_stubs = True\n")  # fmt: skip
    options = ["--config-file", tmp_path / "mypy.ini", "--cache-dir", os.devnull, "-c", PROGRAM]
    run = subprocess.run([sys.executable, "-m", "mypy", *options], cwd=ROOT, capture_output=True, text=True)
    found = set(re.findall(r"^<string>:(\d+): error: .*\[([\w-]+)\]$", run.stdout, re.MULTILINE))
    expected = {(str(n), line.split("# ")[1]) for n, line in enumerate(PROGRAM.splitlines(), 1) if "#" in line}
    assert found == expected, run.stdout + run.stderr
