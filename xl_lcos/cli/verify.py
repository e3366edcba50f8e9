"""The command `verify`."""

import argparse

from .options import Commands, add_command

_CURE = "Reinstall xl_lcos; or, if you changed it on purpose, run: python -m xl_lcos.cli.generate --record"


def add_parser(commands: Commands) -> None:
    parser = add_command(commands, "verify", "set the sources' published results beside ours", _run)
    parser.add_argument("--summary", action="store_true", help="show only the counts, and what is lost or has moved")


def _run(options: argparse.Namespace) -> int:
    from xl_lcos.reconciliation.comparison import LOST
    from xl_lcos.reconciliation.verdicts import as_text, movements, verify

    table = verify()
    print(as_text(table, only_lost=options.summary))
    if moved := movements(table):
        print("", *moved, f"Figures that are not as recorded: {len(moved)}. {_CURE}", sep="\n")
    return int(bool(moved) or (table["verdict"] == LOST).any())
