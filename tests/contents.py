"""Spells out all that a scene or a lesson holds, so that one can be compared with its reopened copy.

It goes through the fields of the classes, and so notices one that the file format has left out.
"""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass

from explorer.models.charts.chart import Chart
from explorer.models.model import Model
from explorer.scene.scene import Scene


def contents(item):
    if isinstance(item, Model):
        return item.source
    if isinstance(item, Chart):
        return item.name, item.names
    if isinstance(item, Scene):
        item = item.with_updated_windows()  # as at the end of a drag
    if is_dataclass(item):
        return {field.name: contents(getattr(item, field.name)) for field in fields(item)}
    if isinstance(item, Mapping):
        return {key: contents(value) for key, value in item.items()}
    if isinstance(item, frozenset):
        return sorted(map(contents, item))
    return list(map(contents, item)) if isinstance(item, tuple | list) else item
