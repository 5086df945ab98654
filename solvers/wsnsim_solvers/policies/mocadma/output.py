"""Tables and a figure of a run's decisions. It is imported only when they are asked for."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from wsnsim import InputError
from wsnsim_solvers.policies.mocadma.decision import Decision, Generation, Tradeoff
from wsnsim_solvers.policies.mocadma.figure import FIGURE_SIZE, draw_decision


def save_decisions(decisions: list[Decision], folder: Path) -> None:
    fronts = pd.DataFrame(
        [
            (decision.round, place == 0, *point[:-1], " ".join(map(str, point.sensors)))
            for decision in decisions
            for place, point in enumerate(decision.front)
        ],
        columns=["round", "chosen", *Tradeoff._fields],
    )
    histories = pd.DataFrame(
        [(decision.round, *step) for decision in decisions for step in decision.history],
        columns=["round", *Generation._fields],
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        fronts.to_csv(folder / "mocadma-fronts.csv", index=False, lineterminator="\n")
        histories.to_csv(folder / "mocadma-history.csv", index=False, lineterminator="\n")
        if decisions:
            first, figure = decisions[0], Figure(figsize=FIGURE_SIZE, layout="constrained")
            draw_decision(first.round, first.front, first.history, figure)
            figure.savefig(folder / "mocadma-front.png", dpi=110)
    except OSError as error:
        raise InputError(f"Cannot write {error.filename or folder}: {error.strerror}.") from None
