"""Writes the equations, definitions and outputs of an .ode file."""

from collections.abc import Container
from graphlib import CycleError, TopologicalSorter

from explorer.formats.importers.model_draft import ModelDraft
from explorer.formats.importers.xppaut.declarations import DEFINITIONS, EQUATIONS, Declarations
from explorer.formats.importers.xppaut.formula import ZERO_DIVISOR, XppautTranslator
from explorer.formats.importers.xppaut.lines import Line
from explorer.formats.importers.xppaut.options import Options
from explorer.models.errors import InputError, quote
from explorer.models.numbers import exact


class Equations:
    """Translates a file's equations into the draft.

    XPPAUT replaces every zero divisor by a tiny number. Here that is done only on the `guarded` line numbers.
    """

    def __init__(
        self,
        lines: list[Line],
        declared: Declarations,
        options: Options,
        draft: ModelDraft,
        guarded: Container[int],
    ) -> None:
        self._declared, self._options, self._draft, self._guarded = declared, options, draft, guarded
        self._lines = {line.key: line for line in lines if line.kind in (*EQUATIONS, *DEFINITIONS)}
        self._outputs = [line for line in lines if line.kind == "aux"]
        self._functions = {
            key: (declared.names[key], len(line.arguments))
            for key, line in self._lines.items()
            if line.arguments
        }
        self._names = {"t": "t", "pi": "pi"}
        self._names |= {key: name for key, name in declared.names.items() if key not in self._functions}
        self._arguments: dict[str, str] = {}
        self._uses: dict[str, set[str]] = {}
        self._dividing: set[int] = set()
        self._needs: dict[str, set[str]] = {}
        self.is_map = options.is_discrete() or any(line.kind == "image" for line in lines)

    def write(self) -> None:
        for line in sorted(self._lines.values(), key=lambda line: line.kind in DEFINITIONS):
            with self._draft.at(line.number):
                self._draft.state(self._statement(line))
        taken = {self._declared.names[key].lower() for key in self._declared.variables}
        for line in self._outputs:
            with self._draft.at(line.number):
                name = line.name
                while name.lower() in taken:
                    name += " (aux)"
                taken.add(name.lower())
                self._draft.put("outputs", name, value=self._translator({}).translate(line.text))
        self._find_dependencies()
        for line in self._lines.values():
            with self._draft.at(line.number):
                self._check_order(line)

    def division_lines(self, variable: str) -> set[int]:
        """Return the lines that a variable's equation depends on and in which a divisor can be zero."""
        sources = {variable, *(key for key in self._needs[variable] if self._is_definition(key))}
        return {self._lines[key].number for key in sources} & self._dividing

    def _is_definition(self, key: str) -> bool:
        return key in self._lines and self._lines[key].kind in DEFINITIONS

    def _translator(self, arguments: dict[str, str]) -> XppautTranslator:
        names, values = self._names, self._declared.values
        return XppautTranslator(
            self._draft,
            names | arguments,
            functions=self._functions,
            outputs={line.key for line in self._outputs},
            positive={"pi", *(names[key] for key in values if values[key] > 0)} - set(arguments.values()),
            guarded=self._draft.line in self._guarded,
        )

    def _argument(self, name: str) -> str:
        """An argument hides the global name that it repeats, so it may be spelled like that one."""
        key = name.lower()
        if key not in self._arguments:
            self._arguments[key] = self._names.get(key) or self._draft.free_name(name)
        return self._arguments[key]

    def _statement(self, line: Line) -> str:
        arguments = {name.lower(): self._argument(name) for name in line.arguments}
        if len(arguments) < len(line.arguments):
            raise InputError(f"Two arguments of {quote(line.name)} have the same name.")
        translator = self._translator(arguments)
        formula = translator.translate(line.text)
        self._uses[line.key] = translator.used - arguments.keys()
        if translator.divides:
            self._dividing.add(line.number)
        if translator.guarded:
            self._draft.warn(
                f"A divisor may be 0 at the start. As in XPPAUT, {ZERO_DIVISOR} stands in for 0."
            )
        name = self._declared.names[line.key]
        if line.kind in DEFINITIONS:
            return (
                f"{name}({', '.join(arguments.values())}) = {formula}" if arguments else f"{name} = {formula}"
            )
        return self._equation(line, name, formula)

    def _equation(self, line: Line, name: str, formula: str) -> str:
        folded = self._options.folded.get(line.key)
        if not self.is_map:
            if folded:
                with self._draft.at(folded):
                    self._draft.warn(f"XPPAUT wraps {name} round a circle (fold). Here it runs on unwrapped.")
            return f"{name}' = {formula}"
        if line.kind == "rate" and not self._options.is_discrete():
            self._draft.warn(f"The file is a map, as in XPPAUT, so this gives the next {name}, not its rate.")
        if folded:
            formula = f"mod({formula}, {exact(self._options.number('tor_per'))})"
        return f"{name}[{'k' if 'n' in self._names else 'n'}+1] = {formula}"

    def _find_dependencies(self) -> None:
        """Find every name that each formula needs, through the definitions that it uses."""
        graph = {key: sorted(filter(self._is_definition, uses)) for key, uses in self._uses.items()}
        try:
            for key in TopologicalSorter(graph).static_order():
                self._needs[key] = self._uses[key].union(*(self._needs[used] for used in graph[key]))
        except CycleError as error:
            cycle = [self._lines[key] for key in reversed(error.args[1])]
            with self._draft.at(cycle[0].number):
                path = " uses ".join(line.name for line in cycle)
                raise InputError(f"{cycle[0].name} is defined by itself: {path}.") from None

    def _check_order(self, line: Line) -> None:
        """XPPAUT computes derived parameters before a run, and fixed quantities in the file's order."""
        needs = sorted(self._needs[line.key])
        fixed = [self._lines[key] for key in needs if key in self._lines and self._lines[key].kind == "fixed"]
        if line.kind == "derived":
            if varying := [key for key in needs if key in ("t", *self._declared.variables)]:
                raise InputError(f"A derived parameter cannot follow {quote(varying[0])}. Remove the !.")
            if fixed:
                self._draft.warn(
                    f"XPPAUT computes this while {fixed[0].name} is still 0. Here it has its value."
                )
        elif line.kind == "fixed" and (later := [other for other in fixed if other.number > line.number]):
            lag = (
                f"{line.name} uses {later[0].name}, which line {later[0].number} defines later, so XPPAUT "
                "takes its value from the evaluation before."
            )
            if self.is_map:
                raise InputError(f"{lag} Move it up, or keep the earlier value in a variable of its own.")
            self._draft.warn(f"{lag} Here it is up to date.")
