"""What a study works with: the program, its cases, a folder, and any reference data."""

import signal
import subprocess
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mzles.figure import draw
from mzles.references import Reference, read_reference
from mzles.results import Results, load
from mzles.scene import Scene

Settings = dict[str, object]


def without_shortcuts(file: Path, settings: Settings) -> Settings:
    """The studies judge closures, so they keep out the errors that shipped cases trade for time."""
    if "tolerance" not in tomllib.loads(file.read_text())["time"]:
        return settings
    has_step = "time.dt" in settings or "time.tolerance" in settings
    step: Settings = {} if has_step else {"time.cfl": 0.8}
    return {"closure.update": "stage", "closure.precision": ""} | step | settings


def starting_from(run: Results) -> Settings:
    return {"initial.type": "file", "initial.path": run.folder / "checkpoint.h5"}


@dataclass(frozen=True)
class Study:
    program: str
    cases: Path
    folder: Path
    is_full: bool
    data: Path | None

    def call(self, name: str, words: Sequence[object], settings: Settings) -> Results:
        print(f"  {name}", flush=True)
        command = [self.program, *map(str, words), "--quiet", "--out", str(self.folder / name)]
        for key, value in settings.items():
            command += ["--set", f"{key}={value}"]
        with subprocess.Popen(command) as process:
            try:
                process.wait()
            except KeyboardInterrupt:  # let it write its checkpoint
                process.send_signal(signal.SIGINT)
                process.wait()
                raise
        if process.returncode != 0:
            raise subprocess.CalledProcessError(process.returncode, command)
        return load(self.folder / name)

    def run(self, name: str, case: str, settings: Settings, command: str = "run") -> Results:
        file = self.cases / f"{case}.toml"
        return self.call(name, [command, file, "--resume"], without_shortcuts(file, settings))

    def sweep(
        self, name: str, case: str, settings: Settings, key: str, values: Sequence[str]
    ) -> Results:
        """On one thread, so that its cases' times compare."""
        file = self.cases / f"{case}.toml"
        words = ["sweep", file, "--resume", "--threads", 1, "--vary", f"{key}={','.join(values)}"]
        return self.call(name, words, without_shortcuts(file, settings))

    def apriori(self, name: str, fields: Sequence[Path], sizes: str) -> Results:
        return self.call(name, ["apriori", *fields, "--modes", sizes, "--overwrite"], {})

    def files(self, *patterns: str) -> list[Path]:
        """Those that are somewhere in the folder of data."""
        if not self.data:
            return []
        return [path.resolve() for name in patterns for path in sorted(self.data.rglob(name))]

    def references(self, label: str, *names: str) -> list[Reference]:
        return [Reference(label, read_reference(path, False).curves) for path in self.files(*names)]

    def figure(self, name: str, panels: Sequence[tuple[str, Scene]]) -> None:
        draw(panels, self.folder / f"{name}.png", dpi=130)
        print(f"  the picture is {self.folder / name}.png", flush=True)


def scene_of(
    runs: dict[str, Results], time: float | None = None, references: Sequence[Reference] = ()
) -> Scene:
    return Scene(list(runs.values()), list(runs), references, time)
