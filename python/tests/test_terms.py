"""The terms of a field, against plain NumPy on a grid that is too fine to alias."""

import numpy as np
import pytest

import mzles


class Plain:
    def __init__(self, points, length):
        self.fine = [4 * n for n in points]
        self.axes = tuple(range(-len(points), 0))
        self.n = np.array(
            np.meshgrid(*(np.fft.fftfreq(n, 1 / n) for n in self.fine), indexing="ij")
        )
        self.k = np.array([2 * np.pi / size * n for size, n in zip(length, self.n, strict=True)])

    def inside(self, points):
        return np.all([2 * abs(n) < size for n, size in zip(self.n, points, strict=True)], axis=0)

    def values(self, modes):
        return np.fft.ifftn(modes, axes=self.axes, norm="forward").real

    def modes(self, values):
        return np.fft.fftn(values, axes=self.axes, norm="forward")

    def project(self, f):
        along = (self.k * f).sum(0) / np.maximum((self.k**2).sum(0), 1e-30)
        return f if len(f) == 1 else f - self.k * along

    def bilinear(self, a, b):
        product = self.values(a)[:, None] * self.values(b)
        flux = self.modes(product + product.swapaxes(0, 1)) / (4 if len(a) == 1 else 2)
        return self.project(-1j * (self.k * flux).sum(1))

    def on(self, modes, points):
        """By direct sums."""
        values = modes * self.inside(points)
        for fine, size in zip(self.fine, points, strict=True):
            waves = np.exp(
                2j * np.pi * np.outer(np.fft.fftfreq(fine, 1 / fine), range(size)) / size
            )
            values = np.tensordot(values, waves, (1, 0))
        return values.real[0] if len(points) == 1 else values.real


@pytest.mark.parametrize(
    ("points", "coarse", "length"),
    [
        ([31], [10], [3]),
        ([8, 7, 10], [5, 4, 6], [5, 2 * np.pi, 7]),
        ([11, 1, 6], [4, 1, 4], [1, 2, 3]),
    ],
)
def test_each_term_is_its_formula(points, coarse, length):
    plain = Plain(points, length)
    noise = np.random.default_rng(1).normal(size=(len(points), *plain.fine))
    modes = plain.project(plain.modes(noise)) * plain.inside(points)
    u = plain.on(modes, points)
    whole = plain.bilinear(modes, modes)
    filtered = modes * plain.inside(coarse)
    for found, expected in [
        (mzles.nonlinear_term(u, length), plain.on(whole, points)),
        (
            mzles.plql(u, length=length),
            plain.on(2 * plain.bilinear(modes, whole * ~plain.inside(points)), points),
        ),
        (mzles.cut(u, coarse), plain.on(modes, coarse)),
        (mzles.cut(u, plain.fine), plain.on(modes, plain.fine)),
        (
            mzles.subgrid_term(u, coarse, length),
            plain.on(whole - plain.bilinear(filtered, filtered), coarse),
        ),
    ]:
        assert found.shape == expected.shape
        assert abs(found - expected).max() < 1e-12 * abs(expected).max()


def test_cut_takes_any_number_of_fields_and_projects_none():
    wave = np.cos(np.arange(8) * np.pi / 4)[:, None, None] * np.ones((2, 3, 8, 6, 4))
    assert np.allclose(mzles.cut(wave, 4), np.array([1, 0, -1, 0])[:, None, None])
    assert mzles.cut(wave[0, 0], 4).shape == (4, 4, 4)
    assert abs(mzles.nonlinear_term(wave[0] * [[[[1]]], [[[0]]], [[[0]]]])).max() < 1e-15


def test_plans_are_kept_until_they_are_freed(monkeypatch):
    made = []
    make = mzles.terms.core.FieldTerms
    monkeypatch.setattr(mzles.terms.core, "FieldTerms", lambda *a: made.append(a) or make(*a))
    u = np.sin(np.arange(23) * 20 * np.pi / 23)
    assert np.allclose(mzles.plql(2 * u), 8 * mzles.plql(u))
    assert len(made) == 1
    mzles.free_plans()
    mzles.plql(u)
    assert len(made) == 2


@pytest.mark.parametrize(
    ("call", "problem"),
    [
        (lambda: mzles.plql(np.ones((8, 8, 8, 3))), r"must be \(N,\) or \(3, Nx, Ny, Nz\)"),
        (lambda: mzles.plql(np.full(8, np.inf)), "holds NaN, infinite"),
        (lambda: mzles.plql(np.ones(0)), "must be 1 or more"),
        (lambda: mzles.plql(np.ones(8), length=-1), "length must be"),
        (lambda: mzles.subgrid_term(np.ones(8), 9), "more than the field's 8"),
        (lambda: mzles.cut(np.ones(8), 4.5), "whole number"),
        (lambda: mzles.cut(np.ones((3, 8, 8, 8)), [4, 4]), "one for each axis"),
        (lambda: mzles.cut(np.ones((3, 8, 8, 8)), 9000), "of host memory"),
    ],
)
def test_bad_input_says_what_is_wrong(call, problem):
    with pytest.raises(mzles.InputError, match=problem):
        call()
