"""docs/functions.md: the reference page, from the declarations."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from xl_lcos.catalog import FUNCTIONS, TOPICS
from xl_lcos.core.formula import Declaration, Formula, Procedure, example_result
from xl_lcos.core.parameter import Parameter, as_float
from xl_lcos.public_names import HOMES, function_named
from xl_lcos.sources.tables import Inputs
from xl_lcos.workbook.lambdas.library import has_lambda

_WIDTH = 110
_DIGITS = 6  # few enough that no machine's rounding error shows
_PYTHON_ONLY = "Python only"
_INTRODUCTION = """\
# Function reference

<!-- Generated: python -m xl_lcos.cli.generate -->

A function has the same arguments, in the same order, in Excel and in Python. Its Python name is in lower
case, and its arguments also work by keyword there. Where Excel takes a range, Python takes a list.

- **Brackets** mark an optional argument. Left out or blank, it takes its default.
- **Units.** A fraction is 0.86 or 86%, never 86. "currency" is your own, the same in every argument.
- **Many cases.** A closed form takes ranges or arrays, and gives a result for each case. In Python the other
  functions take one case per call; in Excel they too [spill](excel.md#ranges).
- **pandas.** Series give a Series, and DataFrames an array. Values are paired by position, so labels that differ are
  refused: between Series, in DataFrames' rows or columns, and between a Series and the columns that it runs along.
- **Bad input** raises `InputError`, a `ValueError`, in Python. The [add-in](excel.md) shows its message, and a
  [LAMBDA](lambdas.md) gives an Excel error.
- **Edited inputs.** A function that reads a [data set](data.md) uses the shipped values, not a workbook's input
  sheets. In Python, pass `inputs=load_inputs(path)` to use those.

The [methods](methods.md) give the equations."""


def page() -> str:
    return "\n\n".join([_INTRODUCTION, _contents(), *_topics(), *_python_only()]) + "\n"


def _contents() -> str:
    rows = [(topic, ", ".join(_link(f.name.upper()) for f in functions)) for topic, functions in TOPICS.items()]
    rows.append((_PYTHON_ONLY, ", ".join(map(_link, _undeclared()))))
    return _table(("Topic", "Functions"), rows)


def _topics() -> Iterator[str]:
    for topic, functions in TOPICS.items():
        yield f"## {topic}"
        for function in functions:
            assert isinstance(function, Formula | Procedure)
            name = function.name.upper()
            arguments = ", ".join(p.name if p.required else f"[{p.name}]" for p in function.parameters)
            routes = "Python, the add-in and as a LAMBDA" if has_lambda(function) else "Python and the add-in"
            form = "A closed form. " if isinstance(function, Formula) else ""
            yield f"### {name}"
            yield _signature(f"={name}({arguments})")
            yield _wrapped(function.summary)
            yield _wrapped(f"{form}Runs in {routes}. Method: {function.source}.")
            yield from _arguments(function)
            yield from _example(function)


def _arguments(function: Declaration) -> Iterator[str]:
    """A list that starts with all of an earlier function's arguments refers to it."""
    rows = [_argument(parameter) for parameter in function.parameters]
    for earlier in FUNCTIONS[: FUNCTIONS.index(function)]:
        shared = [_argument(parameter) for parameter in earlier.parameters]
        if rows[: len(shared)] == shared:
            rows = rows[len(shared) :]
            yield f"It takes the arguments of {_link(earlier.name.upper())}" + (", and then:" if rows else ".")
            break
    if rows:
        yield _table(("Argument", "Unit", "Default", "Valid", "Meaning"), rows)


def _argument(parameter: Parameter) -> tuple[str, ...]:
    default = "required" if parameter.required else "none" if parameter.default is None else _typed(parameter.default)
    valid = parameter.valid_range.replace("'", '"')
    return f"`{parameter.name}`", parameter.unit, default, valid, parameter.help


def _example(function: Formula | Procedure) -> Iterator[str]:
    formula = f"`={function.name.upper()}({', '.join(map(_typed, function.example))})`"
    result = example_result(function)
    if isinstance(result, pd.DataFrame):
        table = result.reset_index() if any(result.index.names) else result
        yield f"{formula} gives a table with {len(table)} {'row' if len(table) == 1 else 'rows'}:"
        columns = [(f"`{name}`", *map(_shown, column.head(2).tolist())) for name, column in table.items()]
        yield _table(("Column", "First row", "Second row")[: len(columns[0])], columns)
        return
    values = result if isinstance(result, tuple | list) else [result]
    yield f"{formula} gives {', '.join(map(_shown, values))}.{_outputs(function, result)}"


def _outputs(function: Declaration, result: Any) -> str:
    units = [step.unit for step in function.outputs] if isinstance(function, Formula) else []
    if not isinstance(result, tuple):
        return f"\nUnit: {units[0]}." if units else ""
    names = [f"`{name}`" for name in result._fields]  # type: ignore[attr-defined]
    if len(set(units)) > 1:
        names = [f"{name} ({unit})" for name, unit in zip(names, units, strict=True)]
    shared = f", all in {units[0]}" if len(set(units)) == 1 else ""
    return "\n" + _wrapped(f"These are {', '.join(names)}{shared}: a row in Excel, and a named tuple in Python.")


def _undeclared() -> dict[str, Callable[..., Any]]:
    return {name: function_named(name) for name, (_, listed) in sorted(HOMES.items()) if listed == name}


def _python_only() -> Iterator[str]:
    yield f"## {_PYTHON_ONLY}"
    yield _wrapped(
        "Each returns a DataFrame, except `load_inputs` and `with_cost_path`, which return inputs for the others, and "
        "the two that write a workbook, which return its `path` and its number of `changed_inputs`."
    )
    for name, function in _undeclared().items():
        yield f"### {name}"
        yield _signature(name + _bare_signature(function))
        for paragraph in (inspect.getdoc(function) or "").split("\n\n"):
            if re.match(r"[a-z_]+(: |, )", paragraph):  # a line for each argument, continued by indenting
                yield "\n".join(_wrapped(f"- {item}", "  ") for item in re.split(r"\n(?! )", paragraph))
            else:
                yield _wrapped(paragraph)


def _bare_signature(function: Callable[..., Any]) -> str:
    """Without annotations, which name private types and print differently in each Python."""
    parameters = [
        p.replace(annotation=p.empty, default=... if isinstance(p.default, Inputs) else p.default)
        for p in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def _typed(value: Any) -> str:
    """An argument as it is typed in a formula."""
    if isinstance(value, list):
        return "{" + "; ".join(", ".join(map(_typed, row)) for row in value) + "}"
    if isinstance(value, str):
        return f'"{value}"'
    return "" if value is None else f"{value:.12g}"


def _shown(value: Any) -> str:
    number = as_float(value)
    if pd.isna(value):
        return "n/a"
    if number is None:
        return str(value).upper() if isinstance(value, bool) else f'"{value}"'
    return f"{number + 0.0:.{_DIGITS}g}"  # adding zero drops the sign of a negative zero


def _link(name: str) -> str:
    return f"[`{name}`](#{name.lower()})"


def _signature(text: str) -> str:
    return f"```\n{_wrapped(text, '    ')}\n```"


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(" ".join(text.split()), _WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)
