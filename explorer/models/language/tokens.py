"""Splits a formula into tokens. Letters typed together, as in 2βxy, become the names of their factors."""

import re
from collections.abc import Container, Iterator
from itertools import pairwise
from typing import NamedTuple

from explorer.models.language.syntax import NAME, Name, Number
from explorer.models.names import canonical

_TOKEN = re.compile(
    rf"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|({NAME}'*)|(\*\*|[<>=!]=|\\[A-Za-z]+|\S)"
)
# A letter, with any numeric subscript and primes.
_FACTOR = re.compile(r"[^\W\d_](?:_?[0-9₀-₉]+)?'*")


class Token(NamedTuple):
    """`is_joined` is true if another letter of the same word follows."""

    value: Number | Name | str
    start: int
    length: int
    is_joined: bool = False


def tokens_of(text: str, declared: Container[str], functions: Container[str]) -> list[Token]:
    """Return the tokens of a formula, followed by an empty one at the place of the last."""
    tokens = []
    for match in _TOKEN.finditer(text):
        (number, word, sign), start = match.groups(""), match.start()
        if word and word not in ("and", "or"):
            for piece in factors_of(word, declared, functions):
                tokens.append(
                    Token(Name(canonical(piece)), start, len(piece), start + len(piece) < match.end())
                )
                start += len(piece)
        else:
            value = Number(number) if number else {"**": "^", "==": "="}.get(sign, sign or word)
            tokens.append(Token(value, start, len(match[0])))
    return [*tokens, tokens[-1]._replace(value="") if tokens else Token("", 0, len(text))]


def factors_of(word: str, declared: Container[str], functions: Container[str]) -> list[str]:
    """Return the names that a word is the product of, or else the word itself.

    A declared name is never split. Every factor must be declared, and only the last may be a function.
    """
    whole = canonical(word)
    if whole in declared or whole in functions or whole == "dt":
        return [word]
    pieces = _FACTOR.findall(word)
    if "".join(pieces) != word:
        return [word]
    *first, last = map(canonical, pieces)
    if all(name in declared and name not in functions for name in first) and last in declared:
        return pieces
    # In cx', what stands before a known derivative can only be its coefficient.
    if first and last.endswith("'") and last in declared and whole.rstrip("'") not in declared:
        return [*factors_of(word.removesuffix(pieces[-1]), declared, functions), pieces[-1]]
    return [word]


def euler_warnings(tokens: list[Token], text: str) -> Iterator[str]:
    """Yield a warning for each word, such as Ve, in which e is a factor but has no power."""
    word: list[Token] = []
    for token, following in pairwise(tokens):
        word.append(token)
        if not token.is_joined:
            bare = word[:-1] if following.value == "^" else word
            if len(word) > 1 and any(letter.value == Name("e") for letter in bare):
                typed = text[word[0].start : token.start + token.length]
                yield f"{typed} is read as a product with Euler's number e. As one name, it needs a value."
            word = []
