"""One run of a network with no radius: its nodes, energy, packets and heads over the rounds."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wsnsim.reporting.style import COLOURS, DASHES, THOUSANDS, add_days, new_figure, plain, tidy


def draw_node_curves(
    curves: pd.DataFrame,
    title: str,
    deaths: Mapping[str, int | None],
    energy_unit: str,
    on_screen: bool,
    round_seconds: float | None = None,
) -> Figure:
    """`deaths` are rounds by name, and are marked where the run reached them."""
    figure = new_figure(10, 6.4, on_screen)
    panels = figure.subplots(2, 2, sharex=True).flat
    lines = {
        "Living nodes": curves["alive"],
        f"Energy left ({energy_unit})": curves["energy"],
        "Packets to the base station, in all": curves["packets_to_sink"].cumsum(),
        "Cluster heads per round": curves["heads"],
    }
    for axes, (label, values) in zip(panels, lines.items(), strict=True):
        width = 0.5 if values.name == "heads" else 1.7
        axes.plot(curves["round"], values, drawstyle="steps-post", color=COLOURS[0], linewidth=width)
        for (name, when), dashes in zip(deaths.items(), DASHES[1:], strict=False):
            if when is not None:
                axes.axvline(when, color="0.3", lw=1, linestyle=dashes, label=f"{name}: round {when:,}")
        tidy(axes, "Round", label)
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_locator(
            MaxNLocator(nbins=6, integer=values.name != "energy", steps=(1, 2, 5, 10))
        )
        axes.yaxis.set_major_formatter(THOUSANDS)
        axes.tick_params(labelbottom=True)
    for top in figure.axes[:2]:
        add_days(top, round_seconds)
    figure.suptitle(plain(title))
    if (key := axes.get_legend_handles_labels())[0]:
        figure.legend(*key, loc="outside lower center", ncols=3, frameon=False, handlelength=3)
    return figure
