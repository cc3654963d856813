"""The Galerkin method of Atkinson and Hansen (2010) in NumPy and SciPy, at a fixed degree chosen beforehand."""

import numpy as np
from scipy.linalg import eigh
from scipy.special import roots_legendre


def ridge_polynomials(degree, x, y):
    """U_m(x cos a + y sin a) for a = k pi / (m + 1), and their slopes along x and y: one row each."""
    m, k = np.tril_indices(degree + 1)
    cos, sin = np.cos(np.pi * k / (m + 1))[:, None], np.sin(np.pi * k / (m + 1))[:, None]
    z = cos * x + sin * y
    angle = (m[:, None] + 1) * np.arccos(z)
    sine = np.sqrt(1 - z * z)
    values = np.sin(angle) / sine
    slopes = (z * values - (m[:, None] + 1) * np.cos(angle)) / sine**2
    return values, slopes * cos, slopes * sin


def drum(radius, count, degree, rule):
    """The lowest Dirichlet eigenvalues inside a polar curve, mapped by the harmonic extension of its boundary."""
    t = 2 * np.pi * np.arange(16) / 16
    c = np.fft.fft(radius(t) * np.exp(1j * t)) / 16
    nodes, weights = roots_legendre(rule + 1)
    r = (nodes + 1) / 2
    w = np.outer(r, np.exp(2j * np.pi * np.arange(2 * rule + 1) / (2 * rule + 1))).ravel()
    weights = np.repeat(weights * r, 2 * rule + 1)
    k = np.arange(1, 8)
    along = np.polyval((k * c[k])[::-1], w)
    against = np.polyval((k * c[-k])[::-1], w.conj())
    d_x, d_y = along + against, 1j * (along - against)
    det = (d_x.conj() * d_y).imag

    x, y = w.real, w.imag
    phi, phi_x, phi_y = ridge_polynomials(degree, x, y)
    wall = 1 - x * x - y * y
    psi_x, psi_y = wall * phi_x - 2 * x * phi, wall * phi_y - 2 * y * phi
    root = np.sqrt(weights / det)
    first = psi_x * (root * d_y.imag) - psi_y * (root * d_x.imag)
    second = psi_y * (root * d_x.real) - psi_x * (root * d_y.real)
    psi = phi * (wall * root * det)
    stiffness, mass = first @ first.T + second @ second.T, psi @ psi.T
    size = len(mass)
    inverses = eigh(mass, stiffness, eigvals_only=True, subset_by_index=[size - count, size - 1])
    return 1 / inverses[::-1]


def limacon(degree=16, rule=14):
    """The least degree that gives all six to 1e-10, on a rule smaller than the exact one, which would be 18."""
    return drum(lambda t: 2.5 + np.cos(t) + 2 * np.sin(t), 6, degree, rule)
