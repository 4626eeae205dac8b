import os
from importlib.util import find_spec

from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if os.name == "nt":
    # Off screen, Qt finds no font there by itself.
    matplotlib = find_spec("matplotlib").submodule_search_locations[0]
    os.environ.setdefault("QT_QPA_FONTDIR", f"{matplotlib}/mpl-data/fonts/ttf")
# The tests run in one process a core already.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
