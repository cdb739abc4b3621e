"""A channel's terms in NumPy, as the formulas read. Fields are on a grid of x, planes and z."""

import numpy as np
from numpy.polynomial import chebyshev


class Planes:
    def __init__(self, modes, lengths, points, count):
        """With `points` in x and in z, and `count` Gauss-Chebyshev planes."""
        self.modes, self.points = modes, points
        self.y = -np.cos(np.pi * (np.arange(count) + 0.5) / count)
        self.series = np.linalg.inv(chebyshev.chebvander(self.y, count - 1))
        self.slope = chebyshev.chebval(self.y, chebyshev.chebder(self.series)).T
        self.weights = np.diff(chebyshev.chebval([-1, 1], chebyshev.chebint(self.series)))[:, 0] / 2
        n = [np.fft.fftfreq(size, 1 / size) for size in points]
        self.nx, self.nz = n[0][:, None, None], n[1][None, None, :]
        self.kx, self.kz = 2 * np.pi * self.nx / lengths[0], 2 * np.pi * self.nz / lengths[2]

    def lift(self, velocity):
        nx, ny, nz = self.modes
        own = np.linalg.inv(chebyshev.chebvander(-np.cos(np.linspace(0, np.pi, ny)), ny - 1))
        across = chebyshev.chebvander(self.y, ny - 1) @ own
        waves = [
            np.exp(2j * np.pi * np.outer(np.arange(fine) / fine, np.fft.fftfreq(size, 1 / size)))
            for fine, size in zip(self.points, (nx, nz), strict=True)
        ]
        spectrum = np.fft.fft2(velocity, axes=(1, 3)) / (nx * nz)
        return np.einsum(
            "xa,yb,zc,iabc->ixyz", waves[0], across, waves[1], spectrum, optimize=True
        ).real

    def times(self, factor, field):
        return np.fft.ifft2(factor * np.fft.fft2(field, axes=(-3, -1)), axes=(-3, -1)).real

    def cut(self, field, ratio=1):
        nx, _, nz = self.modes
        return self.times((2 * ratio * abs(self.nx) < nx) & (2 * ratio * abs(self.nz) < nz), field)

    def truncated(self, field):
        kept = chebyshev.chebvander(self.y, self.modes[1] - 1) @ self.series[: self.modes[1]]
        return kept @ field

    def derivative(self, field, axis):
        if axis == 1:
            return self.slope @ field
        return self.times(1j * (self.kx if axis == 0 else self.kz), field)

    def gradient(self, u):
        return np.stack([self.derivative(u, j) for j in range(3)], axis=1)

    def divergence(self, field):
        return sum(self.derivative(field[..., j, :, :, :], j) for j in range(3))

    def on_planes(self, field):
        return field.mean(axis=(-3, -1))

    def inner(self, a, b):
        return self.on_planes((a * b).sum(axis=0)) @ self.weights

    def fluctuation(self, u):
        return u - self.on_planes(u)[:, None, :, None]

    def germano(self, u, ratio):
        """Pi, A and R, without pressure."""

        def outer(a, b):
            return a[:, None] * b[None, :]

        convection = -self.divergence(outer(u, u))
        r = convection - self.cut(convection)
        w = self.cut(-self.divergence(outer(u, r) + outer(r, u)) + u * self.divergence(r) / 2)
        test = self.cut(u, ratio)
        own = -self.divergence(outer(test, test))
        leak = own - self.cut(own, ratio)
        transfer = self.inner(self.fluctuation(test), own - convection)
        return transfer, self.inner(test, w), self.inner(leak, leak)
