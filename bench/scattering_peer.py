"""The phase shifts of problems/deuteron.qsp by SciPy's DOP853, in degrees and modulo 180.

The range and the tolerances are the loosest, in steps of half a decade, that keep every phase within 1e-8 of itself.
"""

import math

import numpy as np
from scipy.integrate import solve_ivp

KINETIC = 41.47078368232
DEPTH = 71 / KINETIC
RANGE = 6.6
WAVE_NUMBERS = np.sqrt(np.linspace(0.25, 50, 200) / KINETIC)


def phase_of(k, u, slope):
    return np.degrees((np.arctan2(k * u, slope) - k * RANGE) % np.pi)


def deuteron(tolerance=3e-9):
    """One integration for each energy."""

    def phase(k):
        def equation(r, y):
            return y[1], -(k * k + DEPTH * math.exp(-((r / 1.5) ** 2))) * y[0]

        solution = solve_ivp(equation, (0, RANGE), (0.0, 1.0), method="DOP853", rtol=tolerance, atol=tolerance)
        return phase_of(k, *solution.y[:, -1])

    return [phase(k) for k in WAVE_NUMBERS.tolist()]


def deuteron_stacked(tolerance=3e-9):
    """All the energies as one system of equations."""
    count = len(WAVE_NUMBERS)
    squares = WAVE_NUMBERS**2

    def equation(r, y):
        return np.concatenate((y[count:], -(squares + DEPTH * math.exp(-((r / 1.5) ** 2))) * y[:count]))

    start = np.repeat((0.0, 1.0), count)
    end = solve_ivp(equation, (0, RANGE), start, method="DOP853", rtol=tolerance, atol=tolerance).y[:, -1]
    return phase_of(WAVE_NUMBERS, end[:count], end[count:])
