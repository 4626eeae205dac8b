"""A sampled diffuse profile, as a table of excess delay and power."""

import tempfile
from pathlib import Path

from anchorplan.formats.tables import Column, Row, Table, TableAccount, read_table
from anchorplan.formats.tables.sheets import RowLimit
from anchorplan.formats.text import numeral_of
from anchorplan.storage import PathLike

Samples = tuple[tuple[float, float], ...]

MAX_SAMPLES = 10_000

_COLUMNS = (
    Column(
        "delay", ("excess delay", "time", "tau", "t"), like="delay", units=("ns", "ps", "µs", "s")
    ),
    Column(
        "power", ("power per ns", "pdp", "profile", "s", "p"), like="power", units=("linear", "dB")
    ),
)
_ROWS = RowLimit(MAX_SAMPLES, f"{MAX_SAMPLES:,} samples")
_NS_PER_UNIT = {"": 1.0, "-": 1.0, "ns": 1.0, "ps": 1e-3, "us": 1e3, "µs": 1e3, "μs": 1e3, "s": 1e9}


def read_profile(path: PathLike) -> tuple[Samples, TableAccount]:
    """Without a header the two columns are delay and power. Power in dB is converted."""
    table = read_table(path, _COLUMNS, header_optional=True, limit=_ROWS)
    rows = table.rows
    if not table.headers and len(table.columns) < 2:
        table = table.with_columns({"delay": 0, "power": 1})
        # The unit in a title that is not understood might change the meaning.
        if any(isinstance(cell, str) and cell and not numeral_of(cell) for cell in rows[0].cells):
            raise table.error(rows[0], 'name the columns "delay" and "power", or give no header.')
        if odd := next((row for row in rows if any(cell != "" for cell in row.cells[2:])), None):
            raise table.error(odd, "there must be two numbers, the delay and the power.")
    samples: dict[float, float] = {}
    for row in rows:
        delay_ns, power = _sample(table, row)
        if samples.setdefault(delay_ns, power) != power:
            raise table.error(row, f"the delay {delay_ns:g} ns is given twice.")
    if len(samples) < 2:
        raise table.refusal(f"{table.name} needs two or more samples.")
    in_db = all(table.quantity(row, "power")[1] for row in rows)
    account = table.account().assuming({"delay": "ns", "power": "dB" if in_db else "linear"})
    return tuple(sorted(samples.items())), account


def samples_from_text(text: str) -> Samples:
    """For typed or pasted text, which may be empty."""
    if not text.strip():
        return ()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "The profile"
        path.write_text(text, encoding="utf-8", newline="")
        return read_profile(path)[0]


def _sample(table: Table, row: Row) -> tuple[float, float]:
    delay_unit, power_unit = table.unit("delay").lower(), table.unit("power").lower()
    if delay_unit not in _NS_PER_UNIT:
        raise table.refusal(f'{table.name} gives delays in "{delay_unit}". Use ns.')
    if power_unit.startswith("dbm"):
        raise table.refusal(
            f"{table.name} gives power in dBm. Give it as a path gain, plain or in dB."
        )
    delay_ns = table.number(row, "delay") * _NS_PER_UNIT[delay_unit]
    power = table.number(row, "power")
    if power_unit.startswith("db") or table.quantity(row, "power")[1].lower() == "db":
        power = 10 ** (min(power, 300) / 10)
    if delay_ns < 0 or power < 0:
        raise table.error(row, 'delay and power cannot be negative. For dB, write "power [dB]".')
    return delay_ns, power
