"""What the bundle's programs run: the `anchorplan` command, in an ordinary environment."""

import os
import runpy
import sys

import platformdirs
from unpacking import unpack_on_import

from anchorplan.child_process import BUNDLE_FLAG
from anchorplan.cli import main


def _undo_bundle_settings() -> None:
    # Other programs that are started from here, such as a PDF viewer, need their own libraries.
    if sys.platform == "linux":
        os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG", "")
    # PyInstaller names a fresh folder each time, so every export would list all fonts again.
    os.environ["MPLCONFIGDIR"] = str(platformdirs.user_cache_path("anchorplan", False) / "fonts")
    # A windowed program on Windows has no streams.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115


if __name__ == "__main__":
    _undo_bundle_settings()
    unpack_on_import()
    if sys.argv[1:2] == [BUNDLE_FLAG]:
        del sys.argv[:2]
        runpy.run_module(sys.argv[0], run_name="__main__")
    else:
        sys.exit(main())
