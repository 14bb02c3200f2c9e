"""Evaluate MATLAB expressions: arithmetic on matrices, and nothing that reaches outside them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from restoration.formats.importers.matpower.tokens import Token

Matrix = NDArray[np.float64]
MOST_CELLS = 20_000_000  # over the whole file, so that a short one cannot fill the memory

FUNCTIONS: dict[str, Callable[[Matrix], Matrix]] = {
    name: getattr(np, name)
    for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "abs")
}
OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


def scalar(number: float) -> Matrix:
    return np.array([[number]], dtype=float)


class Evaluator:
    """Reads on from `at`. Raises `ValueError` at whatever it does not understand."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens, self.at = tokens, 0
        constants = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan}
        self.values = {name: scalar(number) for name, number in constants.items()}
        self._cells = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *texts: str) -> str:
        """The next token's text, if it is one of these."""
        if (text := self.next.text) not in texts:
            return ""
        self.at += 1
        return text

    def expect(self, text: str) -> None:
        if not self.take(text):
            raise self.unexpected()

    def unexpected(self) -> ValueError:
        ending = {"": "the end of the file", "\n": "the end of the line"}
        return ValueError(f"did not expect {ending.get(self.next.text, repr(self.next.text))}")

    def expression(self, in_row: bool = False) -> Matrix:
        parts = [self._sum(in_row)]
        while len(parts) < 3 and self.take(":"):
            parts.append(self._sum(in_row))
        if len(parts) == 1:
            return parts[0]
        first, last = parts[0].item(), parts[-1].item()
        step = parts[1].item() if parts[2:] else 1
        count = max(0, math.floor((last - first) / step + 1e-9) + 1)
        self.spend(count)
        return first + step * np.arange(count, dtype=float)[None, :]

    def index(self, matrix: Matrix) -> tuple[Any, ...]:
        """`rows, columns)`, or a vector's `positions)`, as a numpy index."""
        outer = self.values.pop("end", None)
        chosen: list[NDArray[np.intp]] = []
        vector = 1 in matrix.shape and not self._has_comma()
        for size in (matrix.size,) if vector else matrix.shape:
            if chosen:
                self.expect(",")
            self.values["end"] = scalar(size)
            picks = np.arange(1.0, size + 1) if self.take(":") else self.expression().ravel("F")
            if not ((picks >= 1) & (picks <= size) & (picks % 1 == 0)).all():
                raise ValueError(f"an index is not a whole number from 1 to {size}")
            chosen.append(picks.astype(np.intp) - 1)
        self.expect(")")
        del self.values["end"]
        if outer is not None:
            self.values["end"] = outer
        if vector:
            chosen.insert(int(len(matrix) > 1), np.zeros(1, dtype=np.intp))
        self.spend(len(chosen[0]) * len(chosen[1]))
        return np.ix_(*chosen)

    def spend(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MOST_CELLS:
            raise ValueError(f"the file computes more than {MOST_CELLS:,} numbers")

    def _has_comma(self) -> bool:
        depth, at = 0, self.at
        while depth >= 0 and (text := self.tokens[at].text):
            if text == "," and not depth:
                return True
            depth += (text in ("(", "[")) - (text in (")", "]"))
            at += 1
        return False

    def _sum(self, in_row: bool) -> Matrix:
        value = self._product(in_row)
        while self.next.text in ("+", "-"):
            if in_row and self.next.spaced and not self.tokens[self.at + 1].spaced:
                break  # [1 -2] is two cells, and [1 - 2] is one
            value = self._apply(self.take("+", "-"), value, self._product(in_row))
        return value

    def _product(self, in_row: bool) -> Matrix:
        value = self._signed(in_row, self._power)
        while mark := self.take("*", "/", ".*", "./"):
            value = self._apply(mark, value, self._signed(in_row, self._power))
        return value

    def _signed(self, in_row: bool, operand: Callable[[bool], Matrix]) -> Matrix:
        if sign := self.take("+", "-"):
            return self._apply(sign, scalar(0), self._signed(in_row, operand))
        return operand(in_row)

    def _power(self, in_row: bool) -> Matrix:
        value = self._atom(in_row)
        while mark := self.take("^", ".^", "'"):
            if mark == "'":
                value = value.T
            else:
                value = self._apply(mark, value, self._signed(in_row, self._atom))
        return value

    def _apply(self, mark: str, left: Matrix, right: Matrix) -> Matrix:
        many = left.size > 1, right.size > 1
        if {"*": all(many), "/": many[1], "^": any(many)}.get(mark):
            raise ValueError(f"{mark} on whole matrices is not supported, only .{mark}")
        self.spend(math.prod(np.broadcast_shapes(left.shape, right.shape)))
        return OPERATORS[mark[-1]](left, right)

    def _atom(self, in_row: bool) -> Matrix:
        token = self.next
        if self.take("["):
            return self._matrix()
        if self.take("("):
            value = self.expression()
            self.expect(")")
            return value
        if token.kind not in ("number", "name"):
            raise self.unexpected()
        self.at += 1
        if token.kind == "number":
            return scalar(float(token.text.lower().replace("d", "e")))
        called = not (in_row and self.next.spaced) and self.take("(")
        if (known := self.values.get(token.text)) is not None:
            return known[self.index(known)] if called else known
        if not called or token.text not in FUNCTIONS:
            raise ValueError(f"{token.text!r} is not a known value or arithmetic function")
        value = self.expression()
        self.expect(")")
        self.spend(value.size)
        return FUNCTIONS[token.text](value)

    def _matrix(self) -> Matrix:
        rows: list[Matrix] = []
        cells: list[Matrix] = []
        while True:
            if self.next.text not in (";", "\n", "]"):
                cells.append(self.expression(in_row=True))
                self.spend(cells[-1].size)
                self.take(",")
                continue
            if cells := [cell for cell in cells if cell.size]:
                rows.append(np.concatenate(cells, axis=1))
                if (width := rows[-1].shape[1]) != rows[0].shape[1]:
                    raise ValueError(f"this row has {width} cells, the first {rows[0].shape[1]}")
            cells = []
            if self.take(";", "\n", "]") == "]":
                return np.concatenate(rows) if rows else np.zeros((0, 0))
