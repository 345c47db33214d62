"""Reads PyPlane's .ppf files: the rates of x and of y, one to a line, in SymPy's notation."""

import re
from typing import ClassVar

from explorer.formats.importers.model_draft import ModelDraft, lines_of
from explorer.formats.importers.pplane.formula import MatlabTranslator
from explorer.formats.importers.translator import NUMBER, Translator
from explorer.models.errors import InputError
from explorer.models.language.functions import ELEMENTARY
from explorer.models.model import Model

_NAMES = {"x": "x", "y": "y", "pi": "pi", "E": "exp(1)"}


class _SympyTranslator(Translator):
    PROGRAM = "PyPlane"
    TOKEN = re.compile(rf"{NUMBER}|\w+|\*\*|\S")
    BINDING: ClassVar[dict[str, int]] = {"+": 0, "-": 0, "*": 1, "/": 1, "**": 2, "^": 2}
    POWERS_FROM_RIGHT = True
    FUNCTIONS: ClassVar[dict[str, tuple[str, int]]] = {
        **{name: (name, 1) for name in (*ELEMENTARY, "ln", "sqrt", "abs", "sign", "floor")},
        **{name: (name.lower(), 2) for name in ("atan2", "Min", "Max", "min", "max", "Mod")},
        **{name: MatlabTranslator.FUNCTIONS[name] for name in ("sec", "csc", "cot", "sech", "csch", "coth")},
        "Abs": ("abs", 1),
        "ceiling": MatlabTranslator.FUNCTIONS["ceil"],
        "Heaviside": MatlabTranslator.FUNCTIONS["heaviside"],
    }


def read_pyplane(text: str, name: str) -> Model:
    """Return the system that a .ppf file's text describes."""
    uncommented = (line.partition("#")[0].strip() for line in lines_of(text))
    rates = [(number, line) for number, line in enumerate(uncommented, 1) if line]
    if len(rates) != 2:
        raise InputError(f"A PyPlane file has two lines, the rates of x and of y. This has {len(rates)}.")
    draft = ModelDraft(name)
    for variable, (number, rate) in zip("xy", rates, strict=True):
        with draft.at(number):
            draft.state(f"{variable}' = {_SympyTranslator(draft, _NAMES).translate(rate)}")
    return draft.model()
