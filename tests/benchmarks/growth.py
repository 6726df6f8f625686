"""How time grows with the number of vertices, as a table and as the plot on the performance page."""

from matplotlib.figure import Figure

from . import measuring
from .tables import row, seconds, table

ANY_SIZE = [10, 30, 100, 300, 1000, 3000, 10**4, 10**5, 10**7, 10**9]
FEW_VERTICES = [4, 7, 10, 20, 40, 100]
#: For each panel, each curve's label, matplotlib format, job and sizes.
PANELS = {
    "One value, to 15 digits": [
        ("3-core at its threshold", "C3.-", "core(n, 3, 3).evaluate(edges=1.55 * n)", [10, 30, 100, 300, 1000]),
        ("2-core at its threshold", "C0.-", "core(n, 3, 2).evaluate(edges=0.82 * n)", ANY_SIZE[:7]),
        ("2-core below its threshold", "C9.--", "core(n, 3, 2).evaluate(edges=0.7 * n)", ANY_SIZE),
        ("Algorithm 1", "C1.-", "algorithm1(n, 3, 2).evaluate(edges=0.6 * n)", ANY_SIZE[:5]),
        ("connectivity", "C2.-", "connectivity(n, 3).evaluate(edges=n * n.bit_length() // 4)", ANY_SIZE),
    ],
    "A whole polynomial": [
        ("Algorithm 1", "C1.-", "algorithm1(n, 3, 2).polynomial()", [4, 5, 6, 7]),
        ("2-core, in p", "C0.-", "core(n, 3, 2).polynomial()", [6, 10, 20, 40, 60]),
        ("connectivity, in q", "C2.-", "connectivity(n, 3).polynomial('q')", [6, 10, 20, 40, 60, 100]),
    ],
}


def timed(job, n):
    run = measuring.measure(f"(lambda n: rc.{job})({n})")
    row(f"`{job}`", f"{n:,}", seconds(run.seconds), f"{run.added_mebibytes:,.0f} MiB")
    return run.seconds


def growth(smoke, picture=None):
    table("Job", "n", "Time", "Memory added")
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    for ax, (title, curves) in zip(figure.subplots(1, 2, sharey=True, width_ratios=[5, 3]), PANELS.items()):
        for label, style, job, sizes in curves[-1:] if smoke else curves:
            sizes = sizes[:1] if smoke else sizes
            ax.loglog(sizes, [timed(job, n) for n in sizes], style, label=label)
        ax.set(title=title, xlabel="vertices")
        ax.grid(alpha=0.3)
        ax.legend(fontsize="small")
    values, polynomials = figure.axes
    values.set_ylabel("seconds")
    polynomials.set_xticks(FEW_VERTICES, map(str, FEW_VERTICES))
    if picture:
        figure.savefig(picture, dpi=110, metadata={"Software": None})
