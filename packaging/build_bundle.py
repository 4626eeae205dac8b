"""Builds the self-contained desktop app: python packaging/build_bundle.py FOLDER"""

import argparse
import compileall
import shutil
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from py_compile import PycInvalidationMode

from shrinking import shrink

HERE = Path(__file__).resolve().parent


def build(folder: Path) -> Path:
    with tempfile.TemporaryDirectory() as work:
        places = ["--distpath", str(folder), "--workpath", work]
        recipe = str(HERE / "anchorplan.spec")
        command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN"]
        if subprocess.run([*command, *places, recipe], check=False).returncode:
            sys.exit("PyInstaller failed; its messages are above.")
    bundle = folder / "anchorplan"
    package = bundle / "_internal" / "anchorplan"
    # Else a bundle in a read-only folder would compile its sources at every start.
    compileall.compile_dir(
        package, ddir="anchorplan", quiet=1, invalidation_mode=PycInvalidationMode.CHECKED_HASH
    )
    link_ifc_plug_ins(package.parent)
    resources = package / "resources"
    beside = [resources / "third-party-notices.txt"]
    if sys.platform == "linux":
        shrink(package.parent)
        beside += [HERE / "anchorplan.desktop", HERE / "add-to-menu.sh"]
        beside.append(resources / "icons" / "anchorplan.svg")
    for file in beside:
        shutil.copy(file, bundle)
    return bundle


def link_ifc_plug_ins(libraries: Path) -> None:
    """IfcOpenShell looks for them beside its library, which is loaded through a link up here."""
    for file in libraries.glob("ifcopenshell/ifcopenshell_*.so"):
        if not (link := libraries / file.name).exists():
            link.symlink_to(file.relative_to(libraries))


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the self-contained desktop app.")
    parser.add_argument("folder", type=Path, help="the app goes into FOLDER/anchorplan")
    folder = parser.parse_args().folder.resolve()
    if not (find_spec("PyInstaller") and find_spec("anchorplan")):
        sys.exit('First install what the build needs: pip install ".[bundle,ifc]"')
    bundle = folder / "anchorplan"
    # PyInstaller empties this folder without asking.
    if bundle.exists() and not (bundle / "_internal").is_dir():
        sys.exit(f"{bundle} exists and is not an earlier bundle. Choose another folder.")
    print(f"Built {build(folder)}.")


if __name__ == "__main__":
    main()
