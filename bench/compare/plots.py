"""A family's figure: a panel for each kind of problem and a performance profile, or a heat map."""

from math import ceil, inf, isnan, nan

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter

from .cases import FILES, SIZES
from .runs import OURS, YARDSTICK, Run, grouped
from .summary import against

PALETTE = colormaps["tab10"]


def curves(axes: Axes, runs: list[Run], colours: dict[str, str]) -> None:
    """Time, or for the accuracy family the error in x, against size."""
    family = runs[0].family
    for solver, group in grouped(sorted(runs, key=lambda run: run.size), "solver").items():
        values = [max(r.x_error, 1e-17) if family == "accuracy" else r.seconds for r in group]
        points = list(zip(group, values, strict=True))
        line = [value if run.status == "ok" else nan for run, value in points]
        style = "." if family in FILES else ".-"
        order = 3 if solver == OURS else 2
        axes.plot([r.size for r in group], line, style, color=colours[solver], zorder=order)
        for run, value in points:
            if run.status in ("failed", "time limit"):
                marker = "x" if run.status == "failed" else "^"
                axes.plot(run.size, value, marker, color=colours[solver], markersize=5)
    axes.set(title=runs[0].kind, xscale="log", yscale="log", xlabel=SIZES[family], ylabel="seconds")
    if family == "accuracy":
        axes.set(ylabel="error in x", xlabel="condition number")
    elif family not in FILES:
        sizes = sorted({run.size for run in runs})
        axes.set_xticks(sizes, [f"{size:.0f}" for size in sizes], fontsize=8, rotation=45)
        axes.set_xticks([], minor=True)
    if runs[0].kind == "Example 3":
        axes.set(xscale="linear", xlabel="m")


def profile(axes: Axes, runs: list[Run], colours: dict[str, str]) -> None:
    """Dolan and Moré's profile, for each solver over the cases that it was given."""
    runs = [run for run in runs if run.solver != YARDSTICK]
    best = {
        case: min((run.seconds for run in group if run.status == "ok"), default=inf)
        for case, group in grouped(runs, "case").items()
    }
    for solver, group in grouped(runs, "solver").items():
        factors = sorted(run.seconds / best[run.case] for run in group if run.status == "ok")
        shares = [k / len(group) for k in range(len(factors) + 1)]
        axes.step([1, *factors, 1e9], [*shares, shares[-1]], where="post", color=colours[solver])
    axes.set(title="performance profile", xscale="log", xlim=(0.9, 1000), ylim=(-0.02, 1.02))
    axes.set(xlabel="within this factor of the fastest", ylabel="share of cases")


def figure(runs: list[Run]) -> Figure:
    runs = [run for run in runs if run.status != "missing"]
    family = runs[0].family
    peers = [solver for solver in grouped(runs, "solver") if solver != OURS]
    colours = {OURS: "black"} | {peer: to_hex(PALETTE(k)) for k, peer in enumerate(peers)}
    kinds = list(grouped(runs, "kind").values())
    panels = len(kinds) + (family != "accuracy")
    columns = min(panels, 4 if panels > 9 else 3)
    rows = ceil(panels / columns)
    whole = Figure((3.1 * max(columns, 2.5), 2.4 * rows + 0.6), layout="constrained")
    for k in range(panels):
        axes = whole.add_subplot(rows, columns, k + 1)
        if k < len(kinds):
            curves(axes, kinds[k], colours)
        else:
            profile(axes, runs, colours)
        axes.title.set_fontsize(10)
        axes.grid(alpha=0.3)
        axes.xaxis.set_minor_formatter(NullFormatter())
    key = [Line2D([], [], color=colour, label=solver) for solver, colour in colours.items()]
    for marker, label in ("x", "failed"), ("^", "time limit"):
        key.append(Line2D([], [], color="grey", marker=marker, linestyle="", label=label))
    whole.legend(handles=key, loc="outside lower center", ncols=6, frameon=False)
    return whole


def heat_map(runs: list[Run]) -> Figure:
    """The sweep's ratios to the fastest peer, with a panel for each share of equalities."""
    ratios = {(pair.us.kind, pair.us.size): pair.ratio for pair in against(runs)}
    kinds = [kind.split(", ") for kind in grouped(runs, "kind")]
    objectives, shares = (list(dict.fromkeys(names)) for names in zip(*kinds, strict=True))
    sizes = sorted({run.size for run in runs})
    whole = Figure((2 + 3 * len(shares), 1.3 + 0.3 * len(objectives)), layout="constrained")
    panels = whole.subplots(1, len(shares), sharey=True, squeeze=False)[0]
    for axes, share in zip(panels, shares, strict=True):
        cells = [[ratios.get((f"{o}, {share}", size), nan) for size in sizes] for o in objectives]
        axes.imshow(cells, cmap="RdBu", norm=LogNorm(1 / 16, 16), aspect="auto")
        for i, row in enumerate(cells):
            for j, cell in enumerate(row):
                text = "-" if isnan(cell) else f"{cell:.2g}" if cell < 10 else f"{cell:.0f}"
                colour = "white" if cell > 5 or cell < 1 / 5 else "black"
                axes.text(j, i, text, ha="center", va="center", color=colour, fontsize=9)
        axes.set_xticks(range(len(sizes)), [f"{size:,.0f}" for size in sizes])
        axes.set_yticks(range(len(objectives)), objectives)
        axes.set(title=share, xlabel="rows")
    whole.suptitle("The fastest peer's time over ours")
    return whole
