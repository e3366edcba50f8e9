"""CONVERT_MONEY as a named LAMBDA. It carries the shipped table, so that it works in any workbook."""

from xl_lcos.core.expression import spell
from xl_lcos.core.parameter import Parameter
from xl_lcos.models.money import from_index, from_rate, money_factor, to_index, to_rate
from xl_lcos.sources.money import CURRENCIES, DOLLAR, DOLLAR_INDICES, EURO, INDICES, RATES, euro_hicp, price_index
from xl_lcos.sources.tables import SHIPPED

from .text import array_constant, assembled


def _figure(column: Parameter, place: str) -> str:
    return f"INDEX(@{column.name},1,@{place})"


def _rate(currency: str, place: str) -> str:
    rates = (_figure(RATES[code], place) if code in RATES else "1" for code in CURRENCIES)
    return f"CHOOSE(@{currency},{','.join(rates)})"


def _index(place: str) -> str:
    of_dollars = ",".join(_figure(column, place) for column in DOLLAR_INDICES.values())
    return f"IF(@in_dollars,CHOOSE(@index_number,{of_dollars}),{_figure(euro_hicp, place)})"


def money_lambda() -> str:
    """The defined name's text. The rule is that of sources.money.figures_behind; a refusal is #NUM!."""
    table = SHIPPED[INDICES]
    lines = {
        "currencies": array_constant(CURRENCIES),
        "money_years": array_constant(str(year) for year in table.names()),
        **{c.name: array_constant(row[c.name].value for row in table.rows.values()) for c in INDICES.columns},
    }

    def position(text: str, among: str) -> str:
        # MATCH alone would take * and ? for wildcards.
        return f'IFERROR(MATCH(SUBSTITUTE(SUBSTITUTE({text},"*","#"),"?","#"),{among},0),#NUM!)'

    for end in ("from", "to"):
        lines[f"{end}_text"] = f'SUBSTITUTE(@{end}_money," ","")'
        lines[f"{end}_currency"] = position(f"LEFT(@{end}_text,3)", "@currencies")
        lines[f"{end}_place"] = position(f"MID(@{end}_text,4,99)", "@money_years")
    default = f'"{price_index.default}"'
    lines |= {
        "index_text": f'IF(_xlfn.ISOMITTED(@dollar_index),{default},IF(TRIM(@dollar_index)="",{default},'
        "TRIM(@dollar_index)))",
        "index_number": position("@index_text", array_constant(DOLLAR_INDICES)),
        "in_dollars": f"@from_currency={CURRENCIES.index(DOLLAR) + 1}",
        "exchange_place": f"IF(@in_dollars+(@from_currency={CURRENCIES.index(EURO) + 1})>0,@to_place,@from_place)",
        from_index.name: _index("from_place"),
        to_index.name: _index("to_place"),
        from_rate.name: _rate("from_currency", "exchange_place"),
        to_rate.name: _rate("to_currency", "to_place"),
        money_factor.name: spell(money_factor.expression, "lambda", lambda leaf: f"@{leaf.name}"),
    }
    # Text and TRUE sort above every number. A wrong index is refused even where no dollars are inflated.
    result = f'IF((TRIM(@amount)<>"")*(@amount<1E+300)*@index_number>0,@amount*@{money_factor.name},#NUM!)'
    return assembled("@amount,@from_money,@to_money,_xlop.dollar_index", lines, result)
