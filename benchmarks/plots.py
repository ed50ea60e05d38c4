"""Cost against time: a small chart for each run."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

COLUMNS = 4


def draw_curves(runs: dict[str, dict[str, Any]], path: Path) -> None:
    """Each line starts when its run has placed all that it will place."""
    rows = -(-len(runs) // COLUMNS)
    figure = Figure(figsize=(10, 0.5 + 1.6 * rows), layout="constrained")
    for number, (name, run) in enumerate(runs.items(), 1):
        points = [it for it in run["curve"] if it["placed"] == run["curve"][-1]["placed"]]
        seconds, costs = ([float(it[key]) for it in points] for key in ("seconds", "cost"))
        chart = figure.add_subplot(rows, COLUMNS, number)
        chart.step([*seconds, run["seconds"]], [*costs, *costs[-1:]], "#0b6b63", where="post")
        chart.set_title(name, fontsize=9)
        chart.set_xlim(left=0)
        chart.set_ylim(bottom=0)
        chart.tick_params(labelsize=7)
        chart.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("Seconds", fontsize=9)
    figure.supylabel("Best cost so far", fontsize=9)
    figure.savefig(path, dpi=90)
