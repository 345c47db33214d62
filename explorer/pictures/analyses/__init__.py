"""The analyses as the window shows them: one file for each, with its settings and its pictures."""

from explorer.pictures.analyses import (
    basins,
    chaos,
    cloud,
    cycle,
    fit,
    lyapunov,
    parameter_plane,
    section,
    sweep,
    trace_determinant,
)
from explorer.pictures.analyses.picture import Tool

TOOLS: dict[str, Tool] = {
    module.TOOL.id: module.TOOL
    for module in (
        sweep,
        lyapunov,
        section,
        cycle,
        basins,
        cloud,
        parameter_plane,
        trace_determinant,
        chaos,
        fit,
    )
}
