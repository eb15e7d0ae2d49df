"""The tables and the chart."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from benchmarks.measuring import LIMIT_SECONDS, Result

COLOURS = {"pyct": "#0072b2", "plain CT": "#56b4e9", "NuCS": "#e69f00", "Gecode": "#999999"}
Results = dict[str, dict[str, Result | None]]  # by instance, then by solver


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [heads, ["---", *["--:"] * (len(heads) - 1)], *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def figure(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:#.{2 + (value >= 1)}g}"


def comparison(results: Results) -> str:
    solvers = list(next(iter(results.values())))
    rows = []
    for name, runs in results.items():
        ours, peer = runs["pyct"], runs["Gecode"]
        times = [figure(r.search_seconds) if r else f"> {LIMIT_SECONDS}" for r in runs.values()]
        ratios = ["", "", ""]
        if ours and peer:
            ratios = [
                f"**{figure(peer.search_seconds / ours.search_seconds)}**",
                figure(peer.seconds / ours.seconds),
                figure(peer.megabytes / ours.megabytes),
            ]
        rows.append([name, f"{ours.failures:,}" if ours else "", *times, *ratios])
    heads = [f"{solver} (s)" for solver in solvers]
    return table(["instance", "failures", *heads, "search", "process", "memory"], rows)


def draw_chart(results: Results, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    chart = Figure(figsize=(9, 3.6), layout="constrained")
    axes = chart.subplots()
    solvers = list(dict.fromkeys(solver for runs in results.values() for solver in runs))
    width = 0.8 / len(solvers)
    for offset, solver in enumerate(solvers):
        bars = {i: runs[solver] for i, runs in enumerate(results.values()) if solver in runs}
        places = [i + (offset - (len(solvers) - 1) / 2) * width for i in bars]
        heights = [r.search_seconds if r else LIMIT_SECONDS for r in bars.values()]
        drawn = axes.bar(places, heights, width, label=solver, color=COLOURS.get(solver))
        axes.bar_label(drawn, ["" if r else "limit" for r in bars.values()], fontsize=7)
    axes.set(yscale="log", ylabel="search time (s); lower is better")
    axes.set_xticks(range(len(results)), results)
    axes.spines[["top", "right"]].set_visible(False)
    chart.legend(loc="outside upper center", ncols=len(solvers), frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "pyct"}):
        chart.savefig(path, metadata={"Date": None})


def fill(page: Path, sections: Mapping[str, str]) -> None:
    """Replace what stands between each pair of marks."""
    text = page.read_text(encoding="utf-8")
    for name, content in sections.items():
        before, mark, rest = text.partition(f"<!-- {name} -->\n")
        text = before + mark + content + rest[rest.index("<!-- end -->") :]
    page.write_text(text, encoding="utf-8")
