"""Reads a model from TOML. docs/model-files.md describes the format."""

import re

from sympy import Expr

from explorer.models.charts.cartesian import CARTESIAN, cartesian_chart
from explorer.models.charts.chart import Chart
from explorer.models.errors import InputError, unknown
from explorer.models.files.chart_tables import read_chart, read_own_chart
from explorer.models.files.declarations import Declarations
from explorer.models.files.feature_tables import read_feature
from explorer.models.files.regime_tables import read_boundary, read_combination, read_regime, read_regime_map
from explorer.models.files.sketched import sketched_features, sketched_outputs
from explorer.models.files.toml_table import Table, checked_format, parse_toml
from explorer.models.language.formula import TIME, counted_from
from explorer.models.language.functions import FUNCTIONS, AtMost, Either, Less
from explorer.models.limits.removable import with_limits
from explorer.models.model import (
    Extinction,
    Model,
    Output,
    Preset,
)
from explorer.models.names import among, canonical
from explorer.models.numbers import checked_number

# A file says the oldest format that has all its keys, so that older releases open as many as they can.
FORMAT, NEWEST_FORMAT = 1, 2


def read_model(text: str, id: str) -> Model:
    """Return the model that a file's text describes."""
    declared = Declarations(Table(checked_format(parse_toml(text), NEWEST_FORMAT, "model")))
    file, time = declared.file, declared.time
    variables = {
        name: table.only("label", "sign", "home", "start")
        for name, table in declared.described("variables", list(declared.system.rates)).items()
    }
    own = read_own_chart(declared, variables)
    framed = [name for name, table in variables.items() if "home" in table]
    starts = {
        name: table.formula("start", declared.constants)
        for name, table in variables.items()
        if "start" in table
    }
    to_hold = declared.system.starts | {name: start for name, start in starts.items() if name not in framed}
    plane = cartesian_chart(own, declared.values, to_hold, framed)
    charts = {"": own} | ({CARTESIAN: plane} if plane else {})
    charts |= {name: read_chart(declared, name, t, own) for name, t in file.tables("charts").items()}
    integration_chart = charts[file.choice("integrate_in", charts, "")]
    if integration_chart.is_divided:
        raise InputError("integrate_in cannot name a chart with a divisor, whose time is not the model's.")
    flow = file.table("flow").only("model", "step")
    combinations = tuple(read_combination(declared, *entry) for entry in file.tables("combinations").items())
    return Model(
        id=id,
        name=file.prose("name", id),
        description=file.prose("description"),
        citation=file.prose("citation"),
        statements=declared.system.statements,
        parameters=declared.parameters,
        charts=tuple(charts.values()),
        integration_chart=integration_chart,
        start_formulas=tuple(map((declared.system.starts | starts).get, variables)),
        until_formula=time.formula("until", declared.constants, 20 if own.kind == "flow" else 100),
        time_unit=time.prose("unit"),
        epoch=time.number("epoch") if "epoch" in time else None,
        extinction=_extinction(declared, own) if "extinction" in file else None,
        regimes=tuple(read_regime(declared, name, table) for name, table in file.tables("regimes").items()),
        regime_map=read_regime_map(declared, combinations) if "regime_map" in file else None,
        features=(
            *(read_feature(declared, name, t, charts) for name, t in file.tables("features").items()),
            *sketched_features(declared, own),
        ),
        boundaries=tuple(read_boundary(declared, name, t) for name, t in file.tables("boundaries").items()),
        flow=_flow(declared, flow) if "flow" in file else None,
        step_formula=flow.formula("step", declared.constants, 1),
        source=text,
        equations=file.get("equations", str),
        group=file.prose("group"),
        start_time=declared.start_time,
        time_name=declared.system.time_name,
        outputs=(*_outputs(declared, own), *sketched_outputs(declared, own)),
        presets=tuple(_preset(declared, name, table, own) for name, table in file.tables("presets").items()),
        axes=_axes(declared, own),
        equal_scales=file.table("view").get("equal_scales", bool, plane is not None),
        typed_starts=tuple(declared.system.starts),
        warnings=declared.system.warnings,
        combinations=combinations,
    )


def _extinction(declared: Declarations, own: Chart) -> Extinction:
    table = declared.file.table("extinction").only("when", "state")
    condition = table.formula("when", declared.scope(own))
    gap = _gap(condition)
    state = table.table("state")
    with table.at("state"):
        known = tuple((own.index(name), state.number(name)) for name in state)
    return Extinction(gap, known, condition)


def _gap(condition: Expr) -> Expr:
    """Return a function that falls through zero where the extinction condition becomes true."""
    if isinstance(condition, Either):
        return FUNCTIONS["min"][2](*map(_gap, condition.args))
    if not isinstance(condition, Less | AtMost):
        raise InputError("extinction.when must be an inequality, such as x <= 0, or several joined by 'or'.")
    return condition.args[0] - condition.args[1]


def _flow(declared: Declarations, table: Table) -> str:
    id = table.get("model", str).strip().lower()
    if declared.system.kind != "map":
        raise InputError("Only a map can be the Euler step of a flow.")
    if not re.fullmatch(r"[a-z0-9-]+", id):
        raise InputError("flow.model must be the id of a built-in flow.")
    return id


def _outputs(declared: Declarations, own: Chart) -> tuple[Output, ...]:
    table, scope, outputs = declared.file.table("outputs"), declared.scope(own), []
    for name in table:
        text = table.get(name, str)
        with table.at(name):
            if not name.strip() or canonical(name) in own.names:
                raise InputError("An output needs a name that no variable has.")
            formula = with_limits(scope.read(text), (*own.symbols, TIME))
            outputs.append(Output(name, counted_from(declared.start_time, formula)))
    return tuple(outputs)


def _preset(declared: Declarations, name: str, table: Table, own: Chart) -> Preset:
    table = table.only("parameters", "start")
    given, start, values = table.table("parameters"), table.table("start"), {}
    known = dict(zip(declared.parameter_names, declared.parameters, strict=True))
    with declared.file.at(f"presets.{name}"):
        for typed in given:
            if (parameter := among(typed, known)) not in known:
                raise unknown("parameter", typed, known)
            values[parameter] = known[parameter].checked(given.raw(typed))
        point = {own.names[own.index(typed)]: checked_number(start.raw(typed), typed) for typed in start}
    return Preset(name, values, point)


def _axes(declared: Declarations, own: Chart) -> tuple[int, ...] | None:
    table = declared.file.table("view").only("axes", "equal_scales")
    if "axes" not in table:
        return None
    names = table.get("axes", list)
    with table.at("axes"):
        axes = tuple(own.index(str(name)) for name in names)
        if len(axes) not in (2, 3) or len(set(axes)) != len(axes):
            raise InputError("This must name two or three different variables.")
    return axes
