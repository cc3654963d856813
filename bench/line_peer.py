"""levels_1d at ten times the size, as scipy_peer.py solves it: on a sine grid with 20 points to spare."""

import numpy as np
import scipy.linalg
from scipy_peer import sine_grid


def levels_1d_large():
    x, second = sine_grid(1020, 0, np.pi)
    return scipy.linalg.eigh(second + np.diag(2 * np.cos(2 * x)))[0][:1000]
