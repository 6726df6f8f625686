"""Printing measurements as Markdown tables."""


def table(*header):
    print("\n| " + " | ".join(header) + " |\n|" + "---|" * len(header))


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def figure(x):
    return f"{x:,.0f}" if x >= 100 else f"{x:.3g}" if x >= 10 else f"{x:.2g}"


def seconds(x):
    return f"{figure(x)} s" if x >= 1 else f"{figure(1000 * x)} ms"


def used(run):
    return f"{seconds(run.seconds)}, {run.mebibytes:,.0f} MiB"
