"""A program that converts a DWG with pycadkit: dwg_to_dxf.py SOURCE TARGET

It runs in a process of its own, so a crash or an endless loop in the library costs no work.
Beside the target it leaves a JSON file: what was not understood, or the kind of error.
"""

import json
import sys
from pathlib import Path


def convert(source: str, target: str) -> None:
    account: dict[str, object]
    try:
        import cadkit

        document = cadkit.read(source)
        Path(target).write_bytes(document.to_dxf_bytes())
        account = {"warnings": document.warnings}
    except Exception as error:
        account = {"error": type(error).__name__}
    Path(target).with_suffix(".json").write_text(json.dumps(account), "utf-8")


if __name__ == "__main__":
    convert(*sys.argv[1:])
