"""What is remembered from one run to the next."""

from pathlib import Path

from PySide6.QtCore import QSettings


def settings_in(home: Path) -> QSettings:
    return QSettings(str(home / "settings.ini"), QSettings.Format.IniFormat)
