"""What the build makes of the GPUs and the nvcc that it finds. The tools here are stand-ins."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def stand_in(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def examined(folder, cards, release="12.4", codes="50 70 75 80 90", compiles=True):
    """The problem and the flags that cmake/nvcc.cmake finds."""
    nvcc = stand_in(
        folder / "nvcc",
        f"""case $1 in
        --version) echo "Cuda compilation tools, release {release}, V{release}.0" ;;
        --list-gpu-code) printf 'sm_%s\\n' {codes} ;;
        *) echo "unsupported GNU version, given $*"; {str(compiles).lower()} ;;
        esac""",
    )
    script = folder / "examine.cmake"
    script.write_text(f"""cmake_minimum_required(VERSION 3.25)
        include("{ROOT}/cmake/nvcc.cmake")
        mzles_examine_nvcc("{nvcc}" /opt/g++ "{cards}" "{folder}")
        message("${{nvcc_problem}}|${{nvcc_code_flags}}")""")
    said = subprocess.run(["cmake", "-P", script], check=True, capture_output=True, text=True)
    return said.stderr.strip().split("|")


@pytest.mark.parametrize(
    ("cards", "code"),
    [
        ("all", "sm_50,sm_70,sm_75,sm_80,sm_90,compute_50"),
        ("oldest", "sm_50,compute_50"),
        ("70", "sm_70,compute_70"),
        ("90;80", "sm_80,sm_90,compute_80"),
        ("120", "sm_90,compute_90"),
        ("35;86", "sm_80,compute_80"),
    ],
)
def test_each_card_gets_code_that_it_can_run(tmp_path, cards, code):
    problem, flags = examined(tmp_path, cards)
    assert problem == ""
    assert flags.endswith(f"--gpu-code={code}")


@pytest.mark.parametrize(
    ("listing", "code"),
    [("echo 9.0; echo 8.6", "sm_80,sm_90,"), ("echo Driver 1.2 failed; exit 6", "sm_50,sm_70,")],
)
def test_pip_builds_for_the_cards_in_sight_or_else_for_all(tmp_path, monkeypatch, listing, code):
    stand_in(tmp_path / "nvidia-smi", listing)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    assert f"--gpu-code={code}" in examined(tmp_path, "present")[1]


def test_every_missing_library_is_named_with_its_package(tmp_path):
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("HDF5", "spdlog")]
    call = ["cmake", "-S", ROOT, "-B", tmp_path, "-G", "Ninja", *hidden]
    said = subprocess.run(call, check=False, capture_output=True, text=True)
    assert said.returncode != 0
    assert "sudo apt-get install libhdf5-dev libspdlog-dev\n" in said.stderr


def configured(folder, flows):
    options = ["-DMZLES_CUDA=OFF", "-DMZLES_MPI=OFF", "-DMZLES_TESTS=OFF", f"-DMZLES_FLOWS={flows}"]
    call = ["cmake", "-S", ROOT, "-B", folder, "-G", "Ninja", *options]
    return subprocess.run(call, check=False, capture_output=True, text=True)


def test_only_the_flows_that_are_named_are_compiled(tmp_path):
    assert configured(tmp_path, "burgers;box_scalar").returncode == 0
    compiled = re.findall(r"generated/(\w+)_flow\.cpp", (tmp_path / "build.ninja").read_text())
    assert set(compiled) == {"burgers", "box_scalar"}
    said = configured(tmp_path, "box;pipe")
    assert said.returncode != 0
    assert 'MZLES_FLOWS cannot be "box;pipe"; give all, or some of' in said.stderr


@pytest.mark.parametrize(
    ("arguments", "is_built", "order"),
    [
        ([], False, ["build --for-run -DMZLES_FLOWS=box", "mzles", "python", "build --for-run"]),
        ([], True, ["build --for-run", "mzles", "python"]),
        (["--set", "flow.type=plane"], False, ["build --for-run", "mzles", "python"]),
    ],
)
def test_the_first_run_ends_with_all_flows_built(tmp_path, arguments, is_built, order):
    for folder in ("scripts", "build"):
        (tmp_path / folder).mkdir()
    script = shutil.copy(ROOT / "scripts/run", tmp_path / "scripts")
    program = stand_in(tmp_path / "program", "echo mzles")
    if is_built:
        shutil.copy(program, tmp_path / "build/mzles")
    stand_in(tmp_path / "scripts/setup", "true")
    stand_in(tmp_path / "scripts/build", 'echo "build $*"; cp program build/mzles')
    stand_in(tmp_path / "scripts/python", '[ "$1" = -c ] || echo python')
    call = [script, *arguments]
    said = subprocess.run(call, cwd=tmp_path, check=True, capture_output=True, text=True)
    assert said.stdout.splitlines() == order


def test_an_nvcc_that_cannot_be_used_is_told_why(tmp_path):
    assert "needs CUDA 12.0" in examined(tmp_path, "all", release="11.8")[0]
    assert "no code for sm_70" in examined(tmp_path, "70", release="13.0", codes="75 100")[0]
    problem = examined(tmp_path, "all", compiles=False)[0]
    assert "unsupported GNU version" in problem
    assert "-ccbin /opt/g++" in problem


@pytest.mark.parametrize(
    ("purpose", "cards", "built_for", "is_current", "gpus"),
    [
        (None, "", None, False, "all"),
        ("--for-run", "", None, False, "none"),
        ("--for-test", "", None, False, "oldest"),
        (None, "9.0 8.0 8.0", "all", True, "80;90"),
        ("--for-run", "12.0", None, False, "120"),
        ("--for-test", "7.0", "oldest", True, "70"),
        ("--for-run", "8.0", "all", False, "all"),
        ("--for-test", "", "all", False, "all"),
        ("--for-run", "", "all", True, "all"),
        ("--for-run", "", "all", False, "none"),
    ],
)
def test_the_build_script_chooses_the_cards(tmp_path, purpose, cards, built_for, is_current, gpus):
    for folder in ("scripts", "tools", "build/mzles-modules"):
        (tmp_path / folder).mkdir(parents=True)
    script = shutil.copy(ROOT / "scripts/build", tmp_path / "scripts")
    stand_in(
        tmp_path / "tools/nvidia-smi",
        f"printf '%s\\n' {cards}" if cards else "echo No devices were found; exit 6",
    )
    stand_in(tmp_path / "scripts/extension-options", "echo -DMZLES_PYTHON=OFF")
    answer = "no work to do" if is_current else "Building"
    stand_in(tmp_path / "tools/cmake", f'echo "$*" >>calls; echo "{answer}"')
    if built_for:
        (tmp_path / "build/mzles-modules/cuda.so").touch()
        (tmp_path / "build/CMakeCache.txt").write_text(f"MZLES_GPUS:STRING={built_for}\n")
    path = f"{tmp_path / 'tools'}:{os.environ['PATH']}"
    command = [script, purpose] if purpose else [script]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | {"PATH": path})
    assert f"-DMZLES_GPUS={gpus}" in (tmp_path / "calls").read_text().split()


def reported(folder, failing, *arguments):
    """The status of scripts/gpu-report, where only the command that starts so fails."""
    if not (folder / "scripts").exists():
        (folder / "scripts").mkdir()
        (folder / "build").mkdir()
        shutil.copy(ROOT / "scripts/gpu-report", folder / "scripts")
    for tool in ["scripts/setup", "scripts/build", "build/mzles", "build/mzles-tests"]:
        call = f'"{Path(tool).name} $*"'
        stand_in(folder / tool, f'echo ran {call}; case {call} in "{failing}"*) exit 7 ;; esac')
    call = [folder / "scripts/gpu-report", *arguments]
    return subprocess.run(call, cwd=folder, check=False, capture_output=True).returncode


def test_a_gpu_report_goes_on_past_a_failure_and_overwrites_none(tmp_path):
    (tmp_path / "my case.toml").touch()
    assert reported(tmp_path, "mzles selftest", "my case.toml") == 1
    assert reported(tmp_path, "setup test") == 0
    first = (tmp_path / "runs/gpu-report.txt").read_text()
    assert "FAILED: the self-test of my case.toml (exit status 7)\npassed: the benchmark" in first
    assert "ran mzles-tests" in first
    second = (tmp_path / "runs/gpu-report-2.txt").read_text()
    assert "passed: the self-test\npassed: the benchmark\nleft out: the solver's tests" in second


def test_a_gpu_report_without_a_gpu_passes_nothing_that_needs_one(tmp_path):
    assert reported(tmp_path, "mzles check") == 1
    report = (tmp_path / "runs/gpu-report.txt").read_text()
    assert report.endswith("FAILED: the GPU (exit status 7)\nleft out: all that needs a GPU\n")
