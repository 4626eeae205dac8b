"""Sets up a private environment in .venv on first use, then opens the app or runs the tests.

python packaging/bootstrap.py run [ARGUMENTS OF anchorplan]
python packaging/bootstrap.py test [ARGUMENTS OF pytest]
python packaging/bootstrap.py lint
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
EXTRAS = {"run": "", "test": "[test,ifc]", "lint": "[test,ifc,lint]"}
OLDEST_PYTHON = (3, 11)


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in EXTRAS:
        print(__doc__, file=sys.stderr)
        return 2
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit("Anchorplan needs Python 3.11 or newer.")
    task, *rest = arguments
    set_up(task)
    if task == "run":
        return call("python", "-m", "anchorplan", *rest)
    os.chdir(ROOT)
    if task == "test":
        # Compiling once here spares each test process from doing it.
        return call("python", "-m", "anchorplan.solver.warm_up") or call(
            "pytest", "-n", "auto", "--dist", "worksteal", *rest
        )
    checks = [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",)]
    return max(call(*check) for check in checks)


def set_up(task: str) -> None:
    """Install again only when the project's requirements or its place have changed."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    tasks = list(EXTRAS)
    stamps = [ENVIRONMENT / f"{name}.installed" for name in tasks[tasks.index(task) :]]
    if not any(stamp.exists() and stamp.read_text() == wanted for stamp in stamps):
        print("Setting up .venv; this takes a few minutes, once.", file=sys.stderr)
        create_environment()
        if call("python", "-m", "pip", "install", "--quiet", "-e", f"{ROOT}{EXTRAS[task]}"):
            sys.exit("The installation failed; pip's message is above.")
        stamps[0].write_text(wanted)
    install_system_libraries(on_x11=task == "run" and bool(os.environ.get("DISPLAY")))


def create_environment() -> None:
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError, SystemExit):
        sys.exit(f"Cannot create {ENVIRONMENT}. On Debian or Ubuntu, install python3-venv.")


def install_system_libraries(on_x11: bool) -> None:
    """Only as root on a Debian-like system, such as a container; others are told what to do."""
    if sys.platform != "linux":
        return
    query = f"from anchorplan.cli.display import *; print(*missing_packages({on_x11}))"
    packages = subprocess.check_output([PROGRAMS / "python", "-c", query], text=True).split()
    install = ["apt-get", "install", "-y", *packages]
    if packages and os.geteuid() == 0 and shutil.which("apt-get"):
        print(f"Installing what Qt needs: {' '.join(install)}", file=sys.stderr)
        subprocess.call(["apt-get", "update", "-qq"], stdout=sys.stderr)
        subprocess.call(install, stdout=sys.stderr)
    elif packages:
        print(f"Qt lacks libraries. On Debian or Ubuntu: sudo {' '.join(install)}", file=sys.stderr)


def call(program: str, *arguments: str) -> int:
    try:
        return abs(subprocess.call([str(PROGRAMS / program), *arguments]))
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
