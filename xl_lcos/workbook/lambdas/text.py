"""The pieces of text that every named LAMBDA is spelled with."""

from collections.abc import Iterable, Mapping

from xl_lcos.core.expression import spell

LOCAL = "_xlpm."


def array_constant(values: Iterable[str | float]) -> str:
    return "{" + ",".join(spell(value, "lambda", str) for value in values) + "}"


def assembled(signature: str, lines: Mapping[str, str], result: str) -> str:
    """A LAMBDA round a LET with a line for each step. @ marks a local name."""
    body = "".join(f"@{name},{text},\n" for name, text in lines.items())
    return f"_xlfn.LAMBDA({signature},\n_xlfn.LET(\n{body}{result}))".replace("@", LOCAL)
