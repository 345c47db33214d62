"""Puts one of the tables that come with the program into a built-in scene."""

from explorer.models.resources import RESOURCES
from explorer.scene.scene import Scene


def with_estimates(scene: Scene, name: str) -> Scene:
    """Add the observations in resources/data/`name`.csv, whose years the scene's epoch turns into times."""
    # The readers of tables are imported here, to keep them off the launch's path.
    from explorer.formats.tables.choices import Choices
    from explorer.formats.tables.data_table import load_tables, read_table

    tables = load_tables(RESOURCES / "data" / f"{name}.csv")
    observations = read_table(tables, scene.model, Choices(epoch=scene.epoch)).certain()
    return scene.with_data(observations).with_updated_windows()
