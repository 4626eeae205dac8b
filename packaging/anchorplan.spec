# PyInstaller's recipe. Run it through build_bundle.py.
import sys
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import copy_metadata

sys.path.insert(0, SPECPATH)
import bundle_contents as contents
from notices import write_notices

work = Path(workpath)
icon = str(contents.write_icon(work / "anchorplan.png"))

analysis = Analysis(
    [str(Path(SPECPATH, "launch.py"))],
    pathex=[str(contents.ROOT / "app")],
    binaries=contents.ifc_plug_ins(),
    datas=[*contents.DATA_FOLDERS, *copy_metadata("anchorplan"), *contents.ifc_data()],
    # Commands and drawing readers are found by name, so no import statement leads to them.
    hiddenimports=contents.own_modules(),
    hooksconfig={"matplotlib": {"backends": ["agg", "pdf", "svg"]}},
    excludes=contents.NOT_NEEDED,
    # The kernels' cache is named after their source text, so the sources must be files.
    module_collection_mode={"anchorplan": "py"},
)
files = contents.wanted_files(analysis.binaries + analysis.datas)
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
