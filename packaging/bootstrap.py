"""Sets up a private environment in .venv on first use, then opens the app or runs the tests.

python packaging/bootstrap.py run [ARGUMENTS OF anchorplan]
python packaging/bootstrap.py test [ARGUMENTS OF pytest]
python packaging/bootstrap.py lint
python packaging/bootstrap.py ci      lint, the checks for other systems, and the tests
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
EXTRAS = {"run": "", "test": "[test,ifc]", "lint": "[test,ifc,lint]", "ci": "[test,ifc,lint]"}
OLDEST_PYTHON = (3, 11)
LINT = [("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",)]
# Every dependency, direct or not, must resolve to a wheel there.
_WHEELS = "uv pip compile pyproject.toml --quiet --only-binary :all: --extra ifc --extra bundle"
OTHER_SYSTEMS = [
    *(
        (*_WHEELS.split(), "--python-platform", target)
        for target in ("x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin")
    ),
    *(
        ("mypy", "--platform", name, "--cache-dir", f".mypy_cache/{name}")
        for name in ("win32", "darwin")
    ),
]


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
        return run_tests(rest)
    if task == "lint":
        return run_checks(LINT)
    # Side by side, because the tests leave a core idle while the kernels compile.
    with ThreadPoolExecutor(1) as pool:
        checked = pool.submit(run_checks, LINT + OTHER_SYSTEMS)
        tested = run_tests(rest)
    if checked.result():
        print("A check failed; its message is above, after FAILED.", file=sys.stderr)
    return max(tested, checked.result())


def run_tests(arguments: list[str]) -> int:
    # Compiling once here spares each test process from doing it.
    return call("python", "-m", "anchorplan.solver.warm_up") or call(
        "pytest", "-n", "auto", "--dist", "worksteal", *arguments
    )


def run_checks(checks: list[tuple[str, ...]]) -> int:
    settings, failures = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}, 0
    for check in checks:
        command = [str(PROGRAMS / check[0]), *check[1:]]
        said = subprocess.run(command, env=settings, capture_output=True, check=False)
        print(f"{'FAILED' if said.returncode else 'passed'}: {' '.join(check)}", flush=True)
        if said.returncode:
            failures += 1
            sys.stdout.buffer.write(said.stdout + said.stderr)
    return min(failures, 1)


def set_up(task: str) -> None:
    """Install again only when the project's requirements or its place have changed."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    # Each set of extras holds those before it.
    sets = list(dict.fromkeys(EXTRAS.values()))
    stamps = [ENVIRONMENT / f"installed{extras}" for extras in sets[sets.index(EXTRAS[task]) :]]
    if not any(stamp.exists() and stamp.read_text() == wanted for stamp in stamps):
        print("Setting up .venv; this takes a few minutes, once.", file=sys.stderr)
        create_environment()
        # Twice quiet leaves pip's errors and drops its warnings.
        options = ("-qq", "--disable-pip-version-check", "--prefer-binary")
        if call("python", "-m", "pip", "install", *options, "-e", f"{ROOT}{EXTRAS[task]}"):
            sys.exit("The installation failed; pip's message is above.")
        # pip does this for the libraries, but not for a project that stays editable.
        call("python", "-m", "compileall", "-q", str(ROOT / "app"))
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
