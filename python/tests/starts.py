"""Starts the program from a file, as a user does."""

import re
import subprocess
from dataclasses import dataclass

import numpy as np
from conftest import ROOT

import mzles

BOX = 'type = "box"\nmodes = 16\nviscosity = 0.01'
LINE = 'type = "burgers"\nmodes = 64\nlength = 2\nviscosity = 0.01'
CHANNEL = (
    'type = "channel"\nmodes = [8, 25, 8]\nlength = ["2pi", 2, "pi"]\nviscosity = 0.01\nre_tau = 9'
)


@dataclass
class Start:
    status: int
    log: str
    run: mzles.Results | None

    @property
    def advice(self):
        """The keys that the log's first complaint sets, as the lines of a case."""
        complaint = re.search("(warning|error): .*", self.log)[0]
        found = re.findall(r'(?:set|and) initial\.(\w+ = (?:"[^"]*"|\[[^]]*]|\d+))', complaint)
        assert found, self.log
        return found

    def velocity(self):
        """Of a start that went through without a warning, as (component, x, y, z)."""
        assert self.status == 0, self.log
        assert "warning" not in self.log, self.log
        field = self.run.fields[0]
        return np.array([field[name].values.T for name in "uvw" if name in field.names])


def start(path, *keys, flow=BOX, kind="file"):
    """A later key replaces an earlier one."""
    keys = {key.split()[0]: key for key in (f'path = "{path.name}"', *keys)}
    if "paths" in keys:
        del keys["path"]
    lines = ["[flow]", flow, "[initial]", f'type = "{kind}"', *keys.values(), "[time]", "end = 0"]
    case, out = path.parent / "case.toml", path.parent / "out"
    case.write_text("\n".join(lines))
    call = [ROOT / "build/mzles", "run", case, "--out", out, "--overwrite", "--backend", "cpu"]
    done = subprocess.run(call, capture_output=True, text=True, check=False)
    return Start(done.returncode, done.stderr, mzles.load(out) if done.returncode == 0 else None)


def eddies(points=16, seed=0, places=lambda component, axis: 0):
    """The curl of random waves. places() shifts a component's points along an axis, in cells."""
    random = np.random.default_rng(seed)
    waves = random.integers(-5, 6, (60, 3))
    sizes = np.cross(waves, random.normal(size=waves.shape)) / (1 + waves**2).sum(1)[:, None] ** 1.5
    phases = random.uniform(0, 2 * np.pi, len(waves))
    u = []
    for i in range(3):
        lines = [(np.arange(points) + places(i, axis)) * 2 * np.pi / points for axis in range(3)]
        x = np.stack(np.meshgrid(*lines, indexing="ij"), -1)
        u.append(np.cos(x @ waves.T + phases) @ sizes[:, i])
    return np.array(u)


LOBATTO = -np.cos(np.pi * np.arange(25) / 24)


def channel(heights, shift=(0, 0)):
    """A strong mean flow and weak rolls, all at rest on the walls. `shift` is along x and z."""
    lines = (np.arange(8) + shift[0]) * np.pi / 4, heights, (np.arange(8) + shift[1]) * np.pi / 8
    x, y, z = np.meshgrid(*lines, indexing="ij")
    bump, slope = (1 - y**2) ** 2 * (2 + y), (1 - y**2) * (1 - 8 * y - 5 * y**2)
    along = np.cos(2 * x + 1), np.sin(4 * z)
    return np.array(
        [
            20 * (1 - y**6) - slope * np.sin(2 * x + 1) / 2,
            bump * (along[0] + along[1]),
            slope * np.cos(4 * z) / 4,
        ]
    )
