"""Typesets mathematics as SVG, from any thread."""

import re
import threading
from dataclasses import dataclass
from functools import lru_cache
from html import unescape
from xml.etree import ElementTree

from explorer.models.errors import InputError, quote

# Typesetting is done once, in this colour, which each theme then replaces.
PLACEHOLDER_COLOUR = "#010203"
# The layouts that a note's formula may take, which is about a quarter of a second.
_MAX_WORK = 400
_SIZE, _MAX_EMS = 100, 200
_DEFINITION = re.compile(r"\\(def|let|(re)?new[a-z]+|Declare[A-Za-z]+)(?![A-Za-z])")
_SCRIPTS = str.maketrans({"²": "^2", "³": "^3", "′": "'", "−": "-"})
_lock = threading.Lock()  # the typesetter's font has one file position


@dataclass(frozen=True)
class Formula:
    """A formula's picture. Its width, and its reach above and below the baseline, are in ems."""

    svg: str
    width: float
    ascent: float
    descent: float


def svg_of(mathml: str, size: float, display: str = "block") -> str:
    import ziamath  # here, since reading its font takes a third of a second

    ziamath.config.svg2 = False  # Qt reads only SVG Tiny
    whole = f'<math display="{display}" mathcolor="{PLACEHOLDER_COLOUR}">{mathml}</math>'
    with _lock:
        picture = ziamath.Math(whole, size=size).svg()
    # Qt's PDF writer outlines shapes that have no stroke, which makes them look bold.
    return str(picture).replace("<svg ", '<svg stroke="#000" stroke-opacity="0" ', 1)


def work(mathml: str) -> int:
    """Count the layouts that typesetting takes: a row lays its elements out twice."""

    def count(element: ElementTree.Element) -> int:
        return 1 + (2 if element.tag in ("mrow", "msqrt") else 1) * sum(map(count, element))

    return count(ElementTree.fromstring(f"<mrow>{mathml}</mrow>"))


@lru_cache(maxsize=512)
def formula_of(latex: str) -> Formula | InputError:
    """Return a formula typeset, or why it cannot be."""
    try:
        mathml = _mathml(latex)
        if work(mathml) > _MAX_WORK:
            raise InputError(f"{quote(latex)} is too long, or nested too deeply, to be typeset.")
        root = ElementTree.fromstring(svg := svg_of(mathml, _SIZE, "inline"))
        _, top, width, height = (float(number) / _SIZE for number in root.attrib["viewBox"].split())
    except InputError as error:
        return error
    except Exception:  # the libraries have no one kind of error for a formula that is incomplete
        return InputError(f"{quote(latex)} cannot be typeset. Is a part of it missing?")
    if not (0 < width < _MAX_EMS and 0 < height < _MAX_EMS):
        return InputError(f"{quote(latex)} has nothing to show, or is too large.")
    return Formula(svg, width, -top, top + height)


def _mathml(latex: str) -> str:
    from latex2mathml.converter import convert_to_element

    if _DEFINITION.search(latex):  # whose expansion can take any time
        raise InputError("A note cannot define commands.")
    if latex.count("{") - latex.count(r"\{") != latex.count("}") - latex.count(r"\}"):
        raise InputError(f"The braces of {quote(latex)} do not match.")
    root = convert_to_element(latex.translate(_SCRIPTS))
    for element in root.iter():
        if (text := element.text or "").startswith("\\") and len(text) > 1:
            raise InputError(f"{quote(text)} is not a command of LaTeX that is known here.")
        element.text = unescape(text).replace("^", "ˆ")  # the font's own circumflex is too large for a hat
    return "".join(ElementTree.tostring(child, encoding="unicode") for child in root)
