"""Foreign formulas keep their values in our language, and no text raises anything but our own error."""

import contextlib
import math
import operator
from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from explorer import InputError
from explorer.formats.importers.pplane.reader import read_pplane
from explorer.formats.importers.pyplane import read_pyplane
from explorer.formats.importers.xppaut.reader import read_xppaut
from explorer.models.language.evaluate import evaluate

POINT = {"x": 1.37, "y": -0.61}

FILES = {
    "xppaut": (
        read_xppaut,
        "x'=FORMULA\ny'=a\npar a=1\ninit x=1.37,y=-.61\nset s {a=2}\n@ xp=x,xhi=1,yp=y,yhi=2\n",
    ),
    "old pplane": (read_pplane, "s\nx\ny\nFORMULA\na\na\n\n\n\n1\n\n\n\nlines\n20\n0\n1\n0\n1\n"),
    "new pplane": (
        read_pplane,
        "H.name='s';\nH.xvar='x';\nH.yvar='y';\nH.xder='FORMULA';\nH.yder='a';\n"
        "H.pname={'a'};\nH.pval={'1'};\nH.wind=[0 1 0 1];\n",
    ),
    "pyplane": (read_pyplane, "FORMULA\nx\n"),
}


def read(program, formula):
    reader, text = FILES[program]
    return reader(text.replace("FORMULA", formula), "sample")


def value(model):
    return evaluate(model.own.field[0], POINT)


@pytest.mark.parametrize(
    ("program", "formula", "expected", "surprises"),
    [
        ("xppaut", "2^3^2", 64, True),
        ("xppaut", "3-1<1", 3, True),
        ("xppaut", "2*3>4", 0, True),
        ("xppaut", "-1<0", 0, True),
        ("xppaut", "1|0+2", 3, True),
        ("xppaut", "1<2<3", 1, True),
        ("xppaut", "-2**2", -4, False),
        ("xppaut", "x>0&y<0", 1, False),
        ("xppaut", "not(x)+not(0)+(2&y)", 2, False),
        ("xppaut", "-IF(y)THEN(2)ELSE(3)^2", -4, False),
        ("xppaut", "heav(0)+sign(0)+flr(-1.5)+0^0", 0, False),
        ("xppaut", "mod(-1,3)", 2, False),
        ("xppaut", "mod(1,-3)", 1, False),
        ("xppaut", "mod(-1,-3)", -4, False),
        ("xppaut", "mod(-3,-3)", 0, False),
        ("xppaut", "log(2)+ln(2)+log10(100)+erfc(1)", math.log(4) + 2 + math.erfc(1), False),
        ("xppaut", ".25E+02*2^-1", 12.5, False),
        ("old pplane", "2^3^2", 64, True),
        ("old pplane", "2^-1^2", 0.25, True),
        ("old pplane", "-2.^2./4", -1, False),
        ("old pplane", "3-1<1", 0, False),
        ("old pplane", "(x~=y)+~x+~0", 2, False),
        ("old pplane", "rem(-5,3)+10*mod(-5,3)", 8, False),
        ("old pplane", "round(-2.5)+10*fix(-1.5)+100*ceil(0.2)", 87, False),
        ("old pplane", "log2(8)+hypot(3,4)+sec(0)+heaviside(0)", 9.5, False),
        ("pyplane", "2**3**2", 512, False),
        ("pyplane", "2**-1**2-2^2", -3.5, False),
        ("pyplane", "7/8*E**2+Abs(y)+Max(x,pi)", 7 / 8 * math.e**2 + 0.61 + math.pi, False),
    ],
)
def test_a_formula_has_the_value_that_its_own_program_gives(program, formula, expected, surprises):
    model = read(program, formula)
    assert value(model) == approx(expected)
    assert bool(model.warnings) == surprises


OPERATIONS = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "<": operator.lt, ">=": operator.ge},
    **{"&": lambda a, b: bool(a and b), "|": lambda a, b: bool(a or b), "^": operator.pow},
}
# Each grammar's operators, loosest first.
LEVELS = {
    "xppaut": (("+", "-", "|"), ("*", "&"), ("^", "<", ">=")),
    "old pplane": (("|",), ("&",), ("<", ">="), ("+", "-"), ("*",), ("^",)),
    "pyplane": (("+", "-"), ("*",)),
}


def formulas(levels):
    """Return pairs of a text and its value, with no bracket that the grammar can do without."""

    def joined(left, step):
        sign, right = step
        right = ("2", 2) if sign == "^" else right
        return left[0] + sign + right[0], OPERATIONS[sign](left[1], right[1])

    def chains(operands):
        for signs in reversed(levels):
            steps = st.lists(
                st.tuples(st.sampled_from(signs), operands), max_size=2 if len(levels) < 4 else 1
            )
            operands = st.builds(lambda first, rest: reduce(joined, rest, first), operands, steps)
        return operands

    leaves = st.sampled_from([("x", 1.5), ("y", -0.5), ("2", 2), (".25", 0.25), ("(-x)", -1.5)])
    inner = st.builds(joined, leaves, st.tuples(st.sampled_from([s for row in levels for s in row]), leaves))
    return chains(leaves | inner.map(lambda pair: (f"({pair[0]})", pair[1])))


@pytest.mark.parametrize("program", LEVELS)
@given(data=st.data())
def test_a_printed_formula_keeps_its_value(program, data):
    text, expected = data.draw(formulas(LEVELS[program]).filter(lambda pair: len(pair[0]) < 200))
    assert evaluate(read(program, text).own.field[0], {"x": 1.5, "y": -0.5}) == approx(float(expected))


PIECES = st.sampled_from(
    [*"xyat019.eE+-*/^()<>=&|~!,;'\"#%@\\[]{} \n\0α²", "if(", ")then(", "sin(", "par ", "1e999", "(0)=", "H."]
)


@pytest.mark.parametrize("program", FILES)
@given(text=st.text() | st.lists(PIECES, max_size=20).map("".join))
def test_arbitrary_text_raises_only_our_error(program, text):
    with contextlib.suppress(InputError):
        FILES[program][0](text, "sample")
    with contextlib.suppress(InputError):
        read(program, text)


@pytest.mark.parametrize("program", FILES)
@given(edits=st.lists(st.tuples(st.integers(0, 150), st.integers(0, 3), PIECES), min_size=1, max_size=4))
def test_a_damaged_file_raises_only_our_error(program, edits):
    reader, text = FILES[program]
    text = text.replace("FORMULA", "sin(x)/(1+y^2)")
    for place, length, piece in edits:
        place %= len(text) + 1
        text = text[:place] + piece + text[place + length :]
    with contextlib.suppress(InputError):
        reader(text, "sample")
