"""Prints equations as plain text, and as MathML for typesetting."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

import sympy
from sympy import Expr, Symbol

from explorer.models import names
from explorer.models.language.remainders import written_out
from explorer.models.language.syntax import Call, Chain, Group, Name, Negative, Node, Number, Power, Statement

_SIGNS = {"-": "−", "<=": "≤", ">=": "≥", "!=": "≠"}
_OWN_NAMES = {"Size": "abs", "Floor": "floor", "Angle": "atan2", "IfElse": "if"}
_OWN_SIGNS = {"Less": "<", "AtMost": "<=", "Equal": "=", "Both": "and", "Either": "or"}


def tree_of(expression: Expr, variables: Sequence[Symbol]) -> Node:
    """Return an expression's syntax tree in textbook order: constants before variables, no needless minus."""

    def grouped(part: Expr) -> Node:
        simple = part.is_Symbol or part.is_Function or (part.is_Integer and part >= 0)
        return tree(part) if simple else Group(tree(part))

    def product(parts: list[Expr]) -> Node:
        parts.sort(
            key=lambda part: (
                not part.is_number,
                part.has(*variables),
                part.is_Add,
                part.has(sympy.Function),
                str(part),
            )
        )
        first, *rest = [Group(tree(part)) if part.is_Add else tree(part) for part in parts] or [Number("1")]
        return Chain(first, tuple(("*", node) for node in rest)) if rest else first

    def signed(term: Expr) -> tuple[str, Node]:
        coefficient, parts = term.as_coeff_mul()
        numerator = [part for part in parts if not (part.is_Pow and part.exp.is_negative)]
        denominator = [1 / part for part in parts if part not in numerator]
        for i, part in enumerate(numerator):
            if coefficient < 0 and part.is_Add and any(t.could_extract_minus_sign() for t in part.args):
                coefficient, numerator[i] = -coefficient, -part
        numerator += [sympy.Integer(abs(coefficient.p))] * (abs(coefficient.p) != 1)
        denominator += [sympy.Integer(coefficient.q)] * (coefficient.q != 1)
        node = product(numerator)
        if denominator:
            node = Chain(
                node, (("/", Group(product(denominator)) if len(denominator) > 1 else product(denominator)),)
            )
        return "-" if coefficient < 0 else "+", node

    def tree(part: Expr) -> Node:
        kind = type(part).__name__
        if part.is_Atom and not (part.is_Rational and (part < 0 or part.q > 1)):
            return Number(str(part)) if part.is_Number else Name("e" if part is sympy.E else str(part))
        if part.is_Pow and part.exp == sympy.S.Half:
            return Call("sqrt", (tree(part.base),))
        if part.is_Pow and not part.exp.is_negative:
            return Power(grouped(part.base), grouped(part.exp))
        if kind in _OWN_SIGNS:
            return Group(Chain(tree(part.args[0]), ((_OWN_SIGNS[kind], tree(part.args[1])),)))
        if part.is_Function:
            return Call(_OWN_NAMES.get(kind, kind), tuple(map(tree, part.args)))
        ordered = sorted(sympy.Add.make_args(part), key=lambda term: (-degree(term), str(term)))
        (sign, first), *rest = sorted(map(signed, ordered), key=lambda pair: pair[0] == "-")
        first = Negative(first) if sign == "-" else first
        return Chain(first, tuple(rest)) if rest else first

    def degree(term: Expr) -> float:
        powers = term.as_powers_dict()
        return sum(
            float(powers[v]) * (1 + i / 100)
            for i, v in enumerate(variables)
            if v in powers and powers[v].is_number
        )

    expression = written_out(expression)
    return tree(sympy.factor_terms(expression) if expression.is_Mul else expression)


def plain(item: Node | Statement) -> str:
    """Return text that reads back as the same formula."""
    match item:
        case Statement(left, right, is_rate):
            return plain(left) + "'" * is_rate + f" = {plain(right)}"
        case Name(name, index) if index:
            return f"{name}[{index}]"
        case Name(name, by=time) if time:
            power = f"^{order}" if (order := name.count("'")) > 1 else ""
            return f"d{power}{name[:-order]}/d{time}{power}"
        case Number(text) | Name(text):
            return text
        case Call(name, arguments):
            return f"{name}({', '.join(map(plain, arguments))})"
        case Group(inner):
            return f"({plain(inner)})"
        case Negative(inner):
            return f"-{plain(inner)}"
        case Power(base, exponent):
            return f"{plain(base)}^{plain(exponent)}"
        case Chain(first, rest):
            text = plain(first)
            for sign, node in rest:
                implied = sign == "*" and not _needs_dot(node)
                text += (" " if implied else sign if sign in "*/" else f" {sign} ") + plain(node)
            return text


def _needs_dot(factor: Node) -> bool:
    if isinstance(factor, Power | Chain):
        return _needs_dot(factor.base if isinstance(factor, Power) else factor.first)
    return isinstance(factor, Number | Negative)


def mathml(item: Node | Statement) -> str:
    """Return MathML for a formula, with its terms in the order in which they were typed.

    Elements are grouped in a row only where they must be, since each level doubles the typesetter's work.
    """
    match item:
        case Statement(left, right, is_rate):
            named = f"<msup>{_single_element(left)}<mo>′</mo></msup>" if is_rate else mathml(left)
            return f"{named}<mo>=</mo>{_as_cases(right) or mathml(right)}"
        case Number(text) if "e" in text.lower():
            digits, _, power = text.lower().partition("e")
            tens = f"<msup><mn>10</mn><mn>{power.lstrip('+').replace('-', '−')}</mn></msup>"
            return tens if digits == "1" else f"<mn>{digits}</mn><mo>×</mo>{tens}"
        case Number(text):
            return f"<mn>{escape(text)}</mn>"
        case Name(name, by=time) if time:
            order = name.count("'")
            d, below = (
                f"<msup>{part}<mn>{order}</mn></msup>" if order > 1 else part
                for part in ("<mi>d</mi>", mathml(Name(time)))
            )
            return (
                f"<mfrac><mrow>{d}{mathml(Name(name[:-order]))}</mrow><mrow><mi>d</mi>{below}</mrow></mfrac>"
            )
        case Name(name) if name.endswith("'"):
            stem = name.rstrip("'")
            return f"<msup>{mathml(Name(stem))}<mo>{'′' * (len(name) - len(stem))}</mo></msup>"
        case Name(name, index):
            stem, subscript = (f"<mi>{escape(part)}</mi>" if part else "" for part in names.parts(name))
            if index:
                step = f"<mi>{index[0]}</mi>" + "<mo>+</mo><mn>1</mn>" * index.endswith("+1")
                subscript = f"<mrow>{subscript}{'<mo>,</mo>' * bool(subscript)}{step}</mrow>"
            return f"<msub>{stem}{subscript}</msub>" if subscript else stem
        case Call("sqrt", (inner,)):
            return f"<msqrt>{mathml(inner)}</msqrt>"
        case Call(name, arguments):
            return mathml(Name(name)) + _bracketed("<mo>,</mo>".join(map(mathml, arguments)))
        case Group(inner):
            return _bracketed(mathml(inner))
        case Negative(inner):
            return f'<mo form="prefix">−</mo>{mathml(inner)}'
        case Power(Name(by=time) as base, exponent) if time:
            return mathml(Power(Group(base), exponent))
        case Power(Number(text) as base, exponent) if "e" in text.lower():
            return mathml(Power(Group(base), exponent))
        case Power(base, exponent):
            return f"<msup>{_single_element(base)}<mrow>{_unbracketed(exponent)}</mrow></msup>"
        case Chain(first, rest):
            text, numerator = mathml(first), _unbracketed(first)
            for sign, node in rest:
                if sign == "/":
                    text = f"<mfrac><mrow>{numerator}</mrow><mrow>{_unbracketed(node)}</mrow></mfrac>"
                elif sign == "*":
                    text += ("<mo>·</mo>" if _needs_dot(node) else '<mspace width="0.1em"/>') + mathml(node)
                else:
                    text += f"<mo>{escape(_SIGNS.get(sign, sign))}</mo>{mathml(node)}"
                numerator = text
            return text


def mathml_terms(statement: Statement) -> list[str]:
    """Return a statement's MathML in the pieces between which a line may break."""
    right = statement.right
    if not isinstance(right, Chain) or right.rest[0][0] not in "+-":
        return [mathml(statement)]
    terms = (f'<mo form="infix">{_SIGNS.get(sign, sign)}</mo>{mathml(node)}' for sign, node in right.rest)
    return [mathml(replace(statement, right=right.first)), *terms]


def _as_cases(node: Node) -> str:
    """Return a whole right side `if(…)` as two cases under a brace, and for any other ""."""
    if not (isinstance(node, Call) and node.name == "if" and len(node.arguments) == 3):
        return ""
    condition, then, otherwise = map(mathml, node.arguments)
    cases = (then, f"<mtext>if\N{NO-BREAK SPACE}</mtext>{condition}"), (otherwise, "<mtext>otherwise</mtext>")
    rows = "".join(f"<mtr><mtd>{value}</mtd><mtd>{when}</mtd></mtr>" for value, when in cases)
    return f'<mrow><mo>{{</mo><mtable columnalign="left">{rows}</mtable></mrow>'


def _bracketed(inner: str) -> str:
    if "<mfrac>" in inner:
        return f"<mrow><mo>(</mo>{inner}<mo>)</mo></mrow>"
    return f'<mo stretchy="false">(</mo>{inner}<mo stretchy="false">)</mo>'


def _single_element(node: Node) -> str:
    """Return a node as a single element."""
    return mathml(node) if isinstance(node, Name | Number) else f"<mrow>{mathml(node)}</mrow>"


def _unbracketed(node: Node) -> str:
    """Return a node's MathML without its outer brackets, which a fraction or an exponent does not need."""
    return mathml(node.inner if isinstance(node, Group) else node)
