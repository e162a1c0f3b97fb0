"""Where the window keeps its settings, its log and its copies of unsaved work."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths


def data_folder() -> Path:
    """PINGCHA_HOME, or else the system's folder for a user's program data."""
    usual = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get("PINGCHA_HOME") or Path(usual) / "Pingcha")


def settings() -> QSettings:
    return QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat)
