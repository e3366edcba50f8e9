"""The type of a flag that takes a fraction."""

from decimal import Decimal


def fraction(text: str) -> float:
    """0.86, or 86%. argparse reports a ValueError under this function's name."""
    try:
        return float(text)
    except ValueError:
        from xl_lcos.files.reading.numbers import parse_number

        typed = parse_number(text)
        if not typed or typed.unit != "%":
            raise
    (percent,) = set(map(float, typed.readings.values()))  # 1,200% has two readings, and is refused
    return float(Decimal(repr(percent)) / 100)  # in decimals, so that 8.2% is exactly the float 0.082
