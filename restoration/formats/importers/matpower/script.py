"""Work out what a MATPOWER case file assigns, without running it.

A statement is either understood or refused, never skipped.
"""

import numpy as np

from restoration.formats.importers.matpower.expressions import Evaluator, Matrix, scalar
from restoration.formats.importers.matpower.tokens import tokens
from restoration.formats.importers.raw_feeder import FeederError

# What MATPOWER's index functions return, in order.
_COLUMNS = {
    "idx_bus": (
        "PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN "
        "LAM_P LAM_Q MU_VMAX MU_VMIN",
        [*range(1, 5), *range(1, 18)],
    ),
    "idx_brch": (
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT "
        "MU_SF MU_ST ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
        [*range(1, 12), *range(14, 20), 12, 13, 20, 21],
    ),
    "idx_gen": (
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX MU_PMIN MU_QMAX MU_QMIN "
        "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
        [*range(1, 11), *range(22, 26), *range(11, 22)],
    ),
}
_ENDS = (";", ",", "\n")


class Script(Evaluator):
    """`fields` are those of the case's struct. Fields that hold text are empty matrices."""

    def __init__(self, code: str) -> None:
        super().__init__(tokens(code))
        self._struct = "mpc"
        self.changes: list[int] = []  # the lines of statements that alter a field
        try:
            with np.errstate(all="raise", under="ignore"):
                self._run()
        except (ValueError, ArithmeticError, RecursionError) as error:
            cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
            raise FeederError(
                f"line {self.next.line}: cannot interpret this statement: {cause}. "
                "The file is never run; MATPOWER's savecase writes it with plain numbers"
            ) from None

    @property
    def fields(self) -> dict[str, Matrix]:
        prefix = f"{self._struct}."
        return {k.removeprefix(prefix): v for k, v in self.values.items() if k.startswith(prefix)}

    def _run(self) -> None:
        self._skip_ends()
        if self.take("function"):
            self._header()
        while self._skip_ends():
            if self.take("return"):
                return
            if self.take("end", "endfunction"):
                if self._skip_ends():
                    raise self.unexpected()
                return
            self._statement()
            if self.next.kind != "stop" and self.next.text not in _ENDS:
                raise self.unexpected()

    def _skip_ends(self) -> bool:
        """Whether a statement follows."""
        while self.take(*_ENDS):
            pass
        return self.next.kind != "stop"

    def _header(self) -> None:
        outputs = self._names() if self.take("[") else [self._name()]
        if len(outputs) != 1:
            raise ValueError("only version 2 case files, which return one struct, are read")
        self._struct = outputs[0]
        self.expect("=")
        self._name()
        if self.take("("):
            self.expect(")")

    def _statement(self) -> None:
        if self.take("define_constants"):
            for names, numbers in _COLUMNS.values():
                self.values |= zip(names.split(), map(scalar, numbers), strict=True)
        elif self.take("["):
            outputs = self._names()
            self.expect("=")
            if not (function := self.take(*_COLUMNS)):
                raise self.unexpected()
            self.values |= zip(outputs, map(scalar, _COLUMNS[function][1]), strict=False)
        else:
            self._assignment()

    def _assignment(self) -> None:
        line, name = self.next.line, self._name()
        if name in self.values and name.startswith(f"{self._struct}."):
            self.changes.append(line)
        if name in self.values and self.take("("):
            self.spend(self.values[name].size)
            matrix = self.values[name].copy()  # another name may share it
            where = self.index(matrix)
            self.expect("=")
            value, shape = self.expression(), matrix[where].shape
            if value.size != 1 and value.squeeze().shape != matrix[where].squeeze().shape:
                raise ValueError("the two sides differ in size")
            matrix[where] = value if value.size == 1 else value.reshape(shape)
            self.values[name] = matrix
        elif name != self._struct and self.take("="):
            self.values[name] = np.zeros((0, 0)) if self._text() else self.expression()
        else:
            raise ValueError(f"{name!r} does not begin an assignment of numbers")

    def _text(self) -> bool:
        """Pass over a string or a list of them, such as bus names."""
        if self.take("{"):
            while not self.take("}"):
                if self.next.kind != "text" and self.next.text not in _ENDS:
                    raise self.unexpected()
                self.at += 1
            return True
        found = self.next.kind == "text"
        self.at += found
        return found

    def _name(self) -> str:
        if self.next.kind != "name":
            raise self.unexpected()
        return self.take(self.next.text)

    def _names(self) -> list[str]:
        names = []
        while not self.take("]"):
            names.append(self.take("~") or self._name())
            self.take(",")
        return names
