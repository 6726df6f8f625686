"""What users may store or rely on. It uses only public names, so that the release to be recorded can run it."""

import inspect
import io
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from functools import partial

import sympy

import rcore_exact as rc
from rcore_exact.cli.app import run

COMMANDS = ["eval", "poly", "solve", "simulate", "threshold", "compare", "vectors", "verify", "plot"]
COMMANDS += ["enclose", "iblt failure", "iblt size", "iblt capacity", "iblt table", "iblt floor"]
COMMANDS += ["iblt libraries", "iblt library", "iblt audit"]

#: Command lines whose JSON may gain keys, but may not otherwise change.
JSON_LINES = [
    "eval '1 - core(5, 3, 2) / 2' -p 0.1,1/3 --digits 20",
    "eval interleaving-bounds -v 6 -k 3 -r 2 --local covering --edges 1:5:2",
    "eval core-size-distribution -v 5 -k 3 -r 2 --edges 4",
    "eval '(covering(5, 3, 2, printed=True) ^ 2).derivative().rescale(\"1/2\")' -p 25%",
    "poly 'geometric_bound(connectivity(3, 2) / 2)'",
    "poly algorithm1 -v 9 -k 3 -r 2 --terms 3",
    "solve min-degree -u 6 -k 3 -r 2 --target 0.5",
    "threshold -k 3 -r 3",
    "compare covering min-degree -u 5 -k 3 -r 1",
    "vectors algorithm1 -v 12 -k 3 -r 2 --precision float32 --digits 3",
    "iblt failure --items 6 --cells 12 -k 3 --layout distinct",
    "iblt size --items 4 --target 1%",
    "enclose core -v 6 -k 3 -r 2 --given-edges 4",
    "iblt capacity --cells 12 --target 1% -k 4",
    "iblt failure --items 5 --cells 12 --layout rateless",
    "iblt floor -k 3 --order 5",
    "iblt library cmph-bdz --items 7",
]
#: From the name of a file, less its ending, to the command that prints it.
FILES = {
    "vectors": "vectors one-core -v 6 -k 3 -r 2 --edges 0:8:2",
    "sizes": "iblt table --items 2,3,5 --target 1/100",
}


def printed(line):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
        assert run(shlex.split(line)) == 0, line
    return out.getvalue()


def flags(command):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", printed(f"{command} --help").partition("examples:")[0])))


def public_things():
    for module, prefix in ((rc, ""), (rc.iblt, "iblt."), (rc.testing, "testing.")):
        for name in module.__all__:
            thing = getattr(module, name)
            yield prefix + name, thing
            members = vars(thing).items() if inspect.isclass(thing) else ()
            yield from ((f"{prefix}{name}.{key}", member) for key, member in members if not key.startswith("_"))


def interface():
    """Each public name with its parameters, as [name, kind, default]. Those of a dataclass are its fields."""

    def parameters(thing):
        if not (inspect.isfunction(thing) or hasattr(thing, "__dataclass_fields__")):
            return []
        return [[p.name, p.kind.name, repr(p.default)] for p in inspect.signature(thing).parameters.values()]

    return {name: parameters(thing) for name, thing in public_things()}


def quantities():
    f, g = rc.core(5, 3, 2), rc.connectivity(5, 3)
    return [
        *(f, g, rc.component(6, 4, 3), rc.interleaved(5, 3, 2)),
        *(rc.covering(5, 3, 2, printed=printed) for printed in (False, True)),
        *(family(6, 3, 2) for family in (rc.one_core, rc.min_degree, rc.spanning_core)),
        rc.core_size(6, 3, 2, 5),
        rc.algorithm1(6, 3, 2, local="exact", size=4, reading="listing"),
        rc.algorithm1(5, 3, 2, local=lambda u: rc.min_degree(u, 3, 1) / u),
        rc.algorithm1(2, 3, 2, local=lambda u: 1),
        *rc.interleaving_bounds(5, 3, 2, local="covering"),
        rc.interleaving_bounds(4, 3, 2, local=lambda u: "1/9").lower,
        *(f + g, f - g, f * g, f / g, -f, f**3, g**-2, f**0, "1/3" - f, f / 7),
        (f / (1 + g)).derivative().derivative().rescale("2/3"),
    ]


def results():
    """One object of every other public class, and functions, which pickles name too."""
    f, family, bdz = rc.core(5, 3, 2), rc.core(sympy.Symbol("v"), 3, 2), rc.iblt.library("cmph-bdz")
    return {
        "values": [f.evaluate("1/9", digits=30), rc.geometric_bound(f).evaluate(1)],
        "bounds": rc.interleaving_bounds(5, 3, 2),
        "distribution": rc.core_size_distribution(5, 3, 2),
        "comparison": rc.compare(f, "1/2"),
        "simulation": rc.Simulation(3, 10, 1, 0.95),
        "report": rc.verify(lambda p: p, f, [0.25, 1]),
        "sweep": rc.sweep(lambda u, p: p, partial(rc.connectivity, k=3), [3, 4]),
        "limits": rc.Limits(1e9, 5),
        "error": rc.TooLargeError("too large"),
        "failure": rc.iblt.failure(4, 9, 3),
        "size": rc.iblt.size(3, "1/10"),
        "long expression": (f * 10**700).to_sympy(),
        "enclosure": rc.Enclosure("1/3", "1/2", "a proof"),
        "exact": f.exact("1/3"),
        "family": family,
        "expansion": family.asymptotic(edges=sympy.Symbol("v") / 2, order=3),
        "sympy function": f.to_sympy(form="function"),
        "explanation": rc.Explanation(
            "f", "formula", 1.0, 2.0, True, [rc.RouteEstimate("f", "formula", "balls", 1.0, 2.0, True)], "none"
        ),
        "capacity": rc.iblt.capacity(12, "1%", k=4),
        "rateless": rc.iblt.failure(5, 12, layout="rateless"),
        "library": [bdz, bdz.table(7), bdz.build_failure(7), bdz.audit((3, 9))],
        "functions": {name: thing for name, thing in public_things() if inspect.isfunction(thing)},
    }
