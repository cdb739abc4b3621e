"""Small cases that have gradients, for NumPy, PyTorch and JAX alike."""

import numpy as np

import mzles

MODES = {"burgers": [9], "plane": [5, 6], "box": [4, 5, 3]}


def small_stepper(flow, closure="tau-model", **keys):
    case = {"flow.type": flow, "flow.modes": MODES[flow], "flow.viscosity": 0.05, "time.dt": 0.01}
    own = {"closure.tau": 0.1} if closure == "tau-model" else {}
    return mzles.Stepper(case | {"closure.type": closure} | own | keys, threads=1)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)
