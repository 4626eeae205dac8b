"""What the window remembers between runs."""

import contextlib
import functools
from pathlib import Path
from typing import Any

import platformdirs
from PySide6.QtCore import QFileSystemWatcher, QObject, QSettings, Signal

from anchorplan.plan.lengths import LengthUnit, format_length


class Preferences(QObject):
    changed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        file = platformdirs.user_config_path("anchorplan", appauthor=False) / "window.ini"
        self._store = QSettings(str(file), QSettings.Format.IniFormat)
        self._values: dict[str, Any] = {}
        with contextlib.suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
        QFileSystemWatcher([str(file.parent)], self).directoryChanged.connect(self._share_theme)

    def get(self, key: str, default: Any) -> Any:
        """The stored value, as the type of `default`. Misses are kept too: painting asks often."""
        if key not in self._values:
            stored = self._store.contains(key)
            self._values[key] = self._store.value(key, default, type(default)) if stored else None
        return default if self._values[key] is None else self._values[key]

    def set(self, key: str, value: Any) -> None:
        self._values[key] = value
        self._store.setValue(key, value)
        self.changed.emit(key)

    def restyle(self) -> None:
        """For when the desktop changes its colours."""
        self.changed.emit("theme")

    def write(self) -> None:
        self._store.sync()

    def _share_theme(self) -> None:
        """Another window, which is another process, may have chosen one."""
        stored = QSettings(self._store.fileName(), QSettings.Format.IniFormat).value("theme")
        if stored and stored != self._values.get("theme"):
            self._values["theme"] = stored
            self.restyle()


@functools.cache
def preferences() -> Preferences:
    return Preferences()


def data_folder() -> Path:
    return platformdirs.user_data_path("anchorplan", appauthor=False)


def length_unit() -> LengthUnit:
    return "ft" if preferences().get("units", "m") == "ft" else "m"


def length_text(metres: float, decimals: int = 3) -> str:
    return format_length(metres, length_unit(), decimals)
