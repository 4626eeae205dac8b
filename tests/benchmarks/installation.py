"""Times the network check and the report for a hall with 500 anchors.

python tests/benchmarks/installation.py
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from anchorplan.jobs import Job
from anchorplan.network.verdict import judge_network
from anchorplan.plan import edits
from anchorplan.plan.items import Switch
from anchorplan.plan.settings import Grid
from anchorplan.recent import forget_all
from anchorplan.report.customer.document import write_report
from anchorplan.report.customer.options import ReportOptions
from anchorplan.solver.engine import solve
from network_samples import hall, with_box, with_network


def large_hall():
    plan = hall(375, 300, [(7.5 + 15 * i, 7.5 + 15 * j) for i in range(25) for j in range(20)])
    for x in range(5, 360, 12):
        for y in range(10, 300, 30):
            plan = with_box(plan, x, y, x + 1.2, y + 20, "rack", height_m=2)
    switches = [Switch("", (30 + 62 * i, 25 + 50 * j)) for i in range(6) for j in range(6)]
    plan = edits.add(replace(plan, grid=Grid()), "switches", switches)
    return with_network(plan, tags={"count": 1000})


def timed(name, work):
    forget_all()
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    work()
    print(f"{name}: {time.perf_counter() - wall_s:.1f} s, CPU {time.process_time() - cpu_s:.1f} s")


if __name__ == "__main__":
    plan = large_hall()
    solve(hall())  # loads the kernels
    timed("Network", lambda: judge_network(plan))
    with tempfile.TemporaryDirectory() as folder:
        options = ReportOptions(appendix="--appendix" in sys.argv)
        timed("Report", lambda: write_report(plan, Path(folder, "r.pdf"), options, Job()))
