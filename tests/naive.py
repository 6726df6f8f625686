"""The paper's three formulas as anyone would write them, in plain Python and in NumPy.

A line that loses the digits in floats is marked with its fault.
"""

import inspect
from fractions import Fraction
from math import comb

import numpy as np


def line_of(function, mark):
    lines, first = inspect.getsourcelines(function)
    [number] = [first + offset for offset, line in enumerate(lines) if line.rstrip().endswith(f"# {mark}")]
    return number


def connectivities(p, u, k):
    f, q = [1, 1], 1 - p
    for n in range(2, u + 1):
        smaller = 0
        for i in range(1, n):
            smaller += f[i] * comb(n - 1, i - 1) * q ** (comb(n, k) - comb(i, k) - comb(n - i, k))
        f.append(1 - smaller)  # cancels
    return f


def connectivity(p, u, k=3):
    return connectivities(p, u, k)[u]


def connectivities_in_numpy(p, u, k):
    f, edges = np.zeros(u + 1), np.array([comb(n, k) for n in range(u + 1)])
    f[:2] = 1
    for n in range(2, u + 1):
        i = np.arange(1, n)
        ways = np.array([comb(n - 1, j) for j in range(n - 1)], dtype=float)
        smaller = np.sum(f[1:n] * ways * np.power(1 - p, edges[n] - edges[i] - edges[n - i]))
        f[n] = 1 - smaller  # cancels
    return f


def connectivity_in_numpy(p, u, k=3):
    return connectivities_in_numpy(p, u, k)[u]


def covering(p, u, k=3, r=2, divide=Fraction):
    edges, hit, total = comb(u, k), divide(k, u), 0
    for e in range(r, edges + 1):
        too_few = sum(comb(e, j) * hit**j * (1 - hit) ** (e - j) for j in range(r))
        chance_of_e = comb(edges, e) * p**e * (1 - p) ** (edges - e)  # overflows
        total += chance_of_e * (1 - too_few) ** u
    return total


def covering_in_numpy(p, u, k=3, r=2):
    edges, hit = comb(u, k), np.float64(k) / u
    e = np.arange(r, edges + 1)
    too_few = sum(np.array([comb(n, j) for n in e]) * hit**j * (1 - hit) ** (e - j) for j in range(r))
    ways = np.array([comb(edges, n) for n in e], dtype=float)  # overflows
    return np.dot(ways * p**e * (1 - p) ** (edges - e), (1 - too_few) ** u)


def algorithm1(p, v, k=3, r=2):
    f, T = connectivities(p, v, k), [0] * (v + 1)
    for n in range(k, v + 1):
        G = {}
        for c in range(n, k - 1, -1):
            g = comb(n, c) * f[c] ** r * (1 - T[n - c])
            for y in G:
                g *= (1 - G[y]) ** comb(n - c, y - c)  # overflows
            G[c] = g
        T[n] = sum(G.values())
    return T[v]


def algorithm1_in_numpy(p, v, k=3, r=2):
    local, T = connectivities_in_numpy(p, v, k) ** r, np.zeros(v + 1)
    for n in range(k, v + 1):
        G = np.zeros(n + 1)
        for c in range(n, k - 1, -1):
            sets = np.array([comb(n - c, y - c) for y in range(c + 1, n + 1)], dtype=int)
            G[c] = comb(n, c) * local[c] * (1 - T[n - c]) * np.prod((1 - G[c + 1 :]) ** sets)  # overflows
        T[n] = G.sum()
    return T[v]
