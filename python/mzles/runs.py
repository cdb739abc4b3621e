"""Runs and sweeps that write the program's folders."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mzles.cases import CaseSource, Overrides, by_key, path_of, text_of, word_for, words_of
from mzles.errors import InputError, quoted
from mzles.jobs import Job
from mzles.results import Results, load
from mzles.solver import Backend, Transforms, core, hardware_of, real_array, whole_number
from mzles.stage import Closure, ClosureCall
from mzles.tables import read_text


def run(
    case: CaseSource,
    overrides: Overrides | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    velocity: ArrayLike | None = None,
    closure: Closure | None = None,
    forcing: Closure | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = True,
    backend: Backend = "auto",
    threads: int | None = None,
    device: int | None = None,
    transforms: Transforms | None = None,
) -> Results:
    """Does what `mzles run` does, and gives what `mzles.load` gives for its folder.

    The folder is `out`, or else runs/ and the case's name. One that is in use is refused, unless
    you `resume` or `overwrite` it. To resume a run as it is, give its folder as the `case`. Ctrl-C
    stops the run with a checkpoint. The other arguments are those of `Simulation`. No file holds a
    `closure` or a `forcing`, so give the same ones when you resume. A `velocity` takes the place of
    the case's start, and is kept beside the folder as a .npy file.
    """
    folder = _folder(_run_holding(case) if resume and out is None else out, case, "")
    options = _options(folder, resume, overwrite, hardware_of(backend, threads, device, transforms))
    call = None if closure is None else ClosureCall(closure)
    force = None if forcing is None else ClosureCall(forcing, "forcing")
    words = words_of(overrides, call is not None, force is not None)
    job = Job(progress)
    with _start_in(folder, velocity) as start:
        spec = core.Case(text_of(case), words + start, call, force)
        _carry_out(job, lambda: core.run(spec, options, job.watch), bool(call or force))
    return _with_small_parts_read(load(folder))


def sweep(
    case: CaseSource | Sequence[CaseSource],
    vary: Mapping[str, Any] | None = None,
    overrides: Overrides | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    closure: Closure | None = None,
    forcing: Closure | None = None,
    one_file: bool = False,
    batch: int | None = None,
    resume: bool = False,
    overwrite: bool = False,
    progress: bool = True,
    backend: Backend = "auto",
    threads: int | None = None,
    device: int | None = None,
    transforms: Transforms | None = None,
) -> Results:
    """Does what `mzles sweep` does, and gives what `mzles.load` gives for its folder.

    It runs `case`, or each of a list of cases, with every combination of the values in `vary`, such
    as `{"initial.seed": range(8), "closure.type": ["none", "dynamic-tau"]}`. A case that blows up
    raises nothing: it is logged, and its `summary["status"]` is "failed".

    With a `closure`, the cases of type "custom" use it, one at a time. That is all of them, unless
    closure.type is varied. A `forcing` is for all cases, one at a time too.

    `one_file` and `batch` are the program's options of those names, and the
    other arguments are those of `run`.
    """
    cases = [case] if isinstance(case, str | os.PathLike | Mapping) else list(case)
    if not cases:
        raise InputError("the list of cases is empty; give one or more")
    folder = _folder(out, cases[0], "-sweep")
    options = _options(folder, resume, overwrite, hardware_of(backend, threads, device, transforms))
    call = None if closure is None else ClosureCall(closure)
    force = None if forcing is None else ClosureCall(forcing, "forcing")
    texts = [text_of(entry) for entry in cases]
    varied = [(key.lower(), _words(key, values)) for key, values in by_key(vary or {}).items()]
    words = words_of(overrides, call is not None, force is not None)
    size = 0 if batch is None else whole_number(batch, "batch", 1, 4096)
    job = Job(progress)
    _carry_out(
        job,
        lambda: core.sweep(
            texts, varied, words, call, force, size, bool(one_file), options, job.watch
        ),
        bool(call or force),
    )
    return load(folder)


@contextmanager
def _start_in(folder: Path, velocity: ArrayLike | None) -> Iterator[list[str]]:
    """Its name follows its values, so it never replaces an earlier run's start."""
    if velocity is None:
        yield []
        return
    field = real_array(velocity, "the velocity")
    path = folder.parent / f"{folder.name}-start-{hashlib.sha256(field.data).hexdigest()[:12]}.npy"
    made = [place for place in (path, *path.parents) if not place.exists()]
    try:
        if made:
            path.parent.mkdir(parents=True, exist_ok=True)
            np.save(path, field)
        yield words_of({"initial.type": "file", "initial.path": path}, False)
    except (InputError, OSError):
        case = folder / "case.toml"
        if not (case.is_file() and path.name in read_text(case)):
            for place in made:
                with suppress(OSError):
                    place.unlink() if place == path else place.rmdir()
        raise


def _with_small_parts_read(results: Results) -> Results:
    """They then outlast the next run into the same folder."""
    _ = results.case, results.history, results.profiles, results.averages, results.profile_spectra
    _ = results.budgets, results.mean_spectra
    if (results.folder / "spectra.h5").stat().st_size < 10**7:
        _ = results.spectra
    return results


def _words(key: str, values: Any) -> list[str]:
    is_list = isinstance(values, Iterable) and not isinstance(values, str)
    words = [word_for(key, value) for value in values] if is_list else []
    if not words:
        raise InputError(f"vary has {quoted(values)} for {key}; give a list of one value or more")
    return words


def _run_holding(case: CaseSource) -> Path | None:
    """The folder of the run that the case is taken from."""
    file = Path() if isinstance(case, Mapping) else path_of(case)
    if file.name != "case.toml" or not (file.parent / "history.csv").exists():
        return None
    return file.parent if read_text(file).startswith("# An mzles case, with its defaults") else None


def _folder(out: str | os.PathLike[str] | None, case: CaseSource, ending: str) -> Path:
    if out is None:
        out = f"runs/{'case' if isinstance(case, Mapping) else Path(case).stem}{ending}"
    if not os.fspath(out):
        raise InputError("out is empty; name a folder")
    return Path(out).expanduser().absolute()


def _options(
    folder: Path, resume: bool, overwrite: bool, hardware: "core.Hardware"
) -> "core.RunOptions":
    if resume and overwrite:
        raise InputError("resume and overwrite are both given; keep one")
    return core.RunOptions(folder, bool(resume), bool(overwrite), hardware)


def _carry_out(job: Job, work: Callable[[], None], calls_python: bool) -> None:
    if calls_python:
        with job.stopping_between_steps():
            job.carry_out(work, in_thread=False)
    else:
        job.carry_out(work, in_thread=True)
