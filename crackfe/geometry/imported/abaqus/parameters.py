"""`*PARAMETER`: named values and arithmetic, which stand in for `<name>` anywhere. Nothing in a file is run."""

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from crackfe.errors import InputError
from crackfe.geometry.imported.abaqus.cards import Card, DataLine

_USE = re.compile(r"<(\w+)>")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"abs": abs, "min": min, "max": max, "int": int, "float": float}
_FUNCTIONS |= {name: getattr(math, name) for name in "sqrt exp log log10 pow sin cos tan asin acos atan".split()}  # noqa: SIM905

Value = float | str


def substituted(cards: list[Card]) -> list[Card]:
    """The other cards, with each parameter's last value in place of its name."""
    values: dict[str, Value] = {"pi": math.pi}
    lines = [line for card in cards if card.keyword == "PARAMETER" for line in card.lines]
    for line in lines:
        _assign(line, values)

    def filled(text: str, line: DataLine) -> str:
        if unknown := [name for name in _USE.findall(text) if name not in values]:
            raise line.error(f"<{unknown[0]}> is not defined by *PARAMETER. Its letter case counts.")
        return _USE.sub(lambda use: str(values[use[1]]).removesuffix(".0"), text)

    for card in cards if lines else ():
        if card.keyword not in ("PARAMETER", "HEADING"):
            card.options = {key: filled(value, card.line) for key, value in card.options.items()}
            card.lines = [one._replace(text=filled(one.text, one)) if "<" in one.text else one for one in card.lines]
    return [card for card in cards if card.keyword != "PARAMETER"]


def _assign(line: DataLine, values: dict[str, Value]) -> None:
    try:
        for statement in ast.parse(line.text[:1000]).body:
            match statement:
                case ast.Assign(targets=[ast.Name(id=name)], value=expression):
                    values[name] = _value(expression, values, line)
                case _:
                    raise SyntaxError
    except InputError:
        raise
    except (SyntaxError, KeyError, TypeError, ValueError, ArithmeticError, RecursionError):
        raise line.error(
            f'"{line.text[:60]}" cannot be worked out. Write name = value, with numbers, earlier names, + - * / ** '
            f"and {', '.join(_FUNCTIONS)}."
        ) from None


def _value(node: ast.expr, values: dict[str, Value], line: DataLine) -> Value:
    def number(part: ast.expr) -> float:
        if isinstance(value := _value(part, values, line), str) or abs(value) > 1e100:
            raise ValueError
        return value

    result: Value
    match node:
        case ast.Constant(value=int() | float() | str() as result):
            pass
        case ast.Name(id=name):
            result = values[name]
        case ast.UnaryOp(op=op, operand=operand):
            result = _OPERATORS[type(op)](number(operand))
        case ast.BinOp(left=left, op=op, right=right):
            first, second = number(left), number(right)
            if isinstance(op, ast.Div) and isinstance(first + second, int) and first % second:
                raise line.error(
                    f"{first}/{second} divides whole numbers, which some versions of ABAQUS round down. "
                    "Add a decimal point."
                )
            result = _OPERATORS[type(op)](first, second)
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            result = _FUNCTIONS[name](*map(number, arguments))
        case _:
            raise SyntaxError
    return result
