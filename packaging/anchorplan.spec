# PyInstaller's recipe. Run it through build_bundle.py.
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

sys.path.insert(0, SPECPATH)
from bundle_contents import DATA_FOLDERS, NOT_NEEDED, ROOT, is_wanted, own_modules, write_icon
from notices import write_notices

work = Path(workpath)
icon = str(write_icon(work / "anchorplan.png"))
ifc = collect_data_files("ifcopenshell") if find_spec("ifcopenshell") else []

analysis = Analysis(
    [str(Path(SPECPATH, "launch.py"))],
    pathex=[str(ROOT / "app")],
    datas=[*DATA_FOLDERS, *copy_metadata("anchorplan"), *ifc],
    # Commands and features are found by name, so no import statement leads to them.
    hiddenimports=own_modules(),
    hooksconfig={"matplotlib": {"backends": ["agg", "pdf", "svg"]}},
    excludes=NOT_NEEDED,
    # The kernels' cache is named after their source text, so the sources must be files.
    module_collection_mode={"anchorplan": "py"},
)
files = [entry for entry in analysis.binaries + analysis.datas if is_wanted(entry[0])]
sources = [Path(source) for _, source, kind in analysis.pure + files if kind != "SYMLINK"]
notices = write_notices(sources, work / "third-party-notices.txt")
files.append((f"anchorplan/resources/{notices.name}", str(notices), "DATA"))
archive = PYZ(analysis.pure)


def program(name, console):
    shown = None if sys.platform == "linux" else icon
    return EXE(
        archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=shown, upx=False
    )


programs = [program("anchorplan", console=True)]
if sys.platform != "linux":
    # Elsewhere a program that can print also opens a terminal, so the window gets its own.
    programs.insert(0, program("anchorplan-window", console=False))
folder = COLLECT(*programs, files, name="anchorplan", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Anchorplan.app",
        icon=icon,
        version=version("anchorplan"),
        info_plist={"CFBundleExecutable": "anchorplan-window", "LSBackgroundOnly": False},
    )
