"""Writing an evaluation's folder."""

import json
from dataclasses import asdict
from pathlib import Path

from ssdh.formats.text import write_text
from ssdh_deploy_plan.result_files import make_folder, save_figure, write_csv
from ssdh_simulator.evaluation.summary import Summary
from ssdh_simulator.evaluation.tables import as_text, difference_records, row_record


def as_json(summary: Summary, seed: int) -> str:
    rows = [
        row_record(row) | {"reliability": [asdict(bin_) for bin_ in row.reliability]}
        for row in summary.rows
    ]
    return json.dumps({"seed": seed, "rows": rows, "differences": difference_records(summary)})


def write_results(summary: Summary, seed: int, folder: Path, *, plots: bool = True) -> None:
    """Files of an earlier run that this one has no use for are removed, so none can mislead."""
    from ssdh_simulator.evaluation.plots import PLOT_NAMES, plots_of

    make_folder(folder)
    for name in ("differences.csv", *(f"{plot}.png" for plot in PLOT_NAMES)):
        (folder / name).unlink(missing_ok=True)
    write_text(folder / "results.md", as_text(summary))
    write_text(folder / "results.json", as_json(summary, seed) + "\n")
    write_csv(folder / "results.csv", [row_record(row) for row in summary.rows])
    if summary.differences:
        write_csv(folder / "differences.csv", difference_records(summary))
    for name, figure in plots_of(summary) if plots else ():
        save_figure(figure, folder / f"{name}.png")
