"""The kernels under nvcc, the real PyCUDA on a stand-in driver, PoCL and Oclgrind."""

import importlib.util
import os
import re
import shutil
import signal
import sys
from functools import cache
from pathlib import Path

import pytest

from fzn_pyct.options import GPU_MODES
from models import table_network
from running import (
    FZN_PYCT,
    ROOT,
    assert_refused,
    fzn,
    minizinc,
    need_module,
    need_program,
    run,
    solutions_in,
    start,
    statistics_in,
    succeed,
)

TESTS = Path(__file__).parent
KERNEL_FOLDER = ROOT / "fzn_pyct" / "gpu"
NETWORK = table_network(3)
modes = pytest.mark.parametrize("mode", GPU_MODES)


@pytest.fixture(scope="session")
def standin(tmp_path_factory):
    """The environment in which PyCUDA finds the stand-in."""
    need_program("nvcc", "the CUDA toolkit")
    need_module("pycuda", "tests/cuda_standin/install-pycuda builds it")
    folder = tmp_path_factory.mktemp("standin")
    plan = run("nvcc", "--dryrun", "-x", "cu", "-c", os.devnull).stderr
    toolkit = re.search(r"(?m)^#\$ TOP=(.*)$", plan)[1]
    (package,) = importlib.util.find_spec("pycuda").submodule_search_locations
    imported = succeed("nm", "-Du", *Path(package).glob("_driver*.so")).stdout
    stubs = [
        f"__attribute__((weak)) int {name}() {{ return 801; }}"
        for name in re.findall(r"\bcu[A-Z]\w+", imported)
    ]
    (folder / "unsupported.c").write_text("\n".join(stubs))
    succeed(
        *[
            "g++",
            "-O1",
            "-std=c++17",
            "-shared",
            "-fPIC",
            "-U_FORTIFY_SOURCE",
            "-fcf-protection=none",
        ],
        *[f"-I{toolkit}/include", f"-I{KERNEL_FOLDER}", TESTS / "cuda_standin" / "driver.cpp"],
        *["-x", "c", folder / "unsupported.c", "-o", folder / "libcuda.so.1"],
    )
    return {"LD_LIBRARY_PATH": str(folder)}


@pytest.fixture(scope="session")
def pocl():
    need_module("pyopencl", "the extra [opencl]")
    listing = Path("/etc/OpenCL/vendors/pocl.icd")
    if not listing.exists():
        pytest.skip("needs PoCL, from Debian's pocl-opencl-icd")
    return {"OCL_ICD_VENDORS": str(listing)}


@pytest.fixture(params=["cuda", "opencl"])
def device(request):
    """A back end's name and its environment."""
    return request.param, request.getfixturevalue("standin" if request.param == "cuda" else "pocl")


def outcome(result):
    assert result.returncode == 0, result.stderr
    figures = statistics_in(result.stdout)
    return solutions_in(result.stdout), figures["failures"], figures["nodes"]


@cache
def on_cpu(text, *flags):
    expected = outcome(fzn(text, "-s", "--gpu-backend", "off", *flags))
    assert expected[0] and expected[1] != "0"
    return expected


@pytest.mark.parametrize("architecture", ["sm_75", "sm_89", "sm_120"])
def test_nvcc_compiles_without_warnings_or_spills(architecture, tmp_path):
    need_program("nvcc", "the CUDA toolkit")
    flags = ["--cubin", "-arch", architecture, "-Werror", "all-warnings", "-Xptxas", "-v"]
    report = succeed("nvcc", *flags, KERNEL_FOLDER / "kernels.cu", "-o", tmp_path / "out").stderr
    assert "warning" not in report
    assert re.findall(r"(\d+) bytes spill", report) == ["0"] * 4


def test_the_standin_refuses_what_a_device_would(standin):
    refused = succeed(sys.executable, TESTS / "cuda_standin" / "refusals.py", env=standin).stdout
    assert refused.splitlines() == [
        "no context",
        "long copy",
        "empty grid",
        "large block",
        "short arguments",
    ]


@modes
def test_domains_equal_the_cpus(device, mode):
    backend, env = device
    result = succeed(sys.executable, TESTS / "device_walk.py", backend, mode, env=env)
    on_device, in_all = map(int, result.stdout.split())
    assert on_device > 50
    assert mode != "adaptive" or on_device < 0.7 * in_all


@pytest.mark.parametrize("mode", ["uf", "u", "f"])
def test_oclgrind_finds_no_race(mode, tmp_path):
    need_program("oclgrind", "Debian's oclgrind")
    need_module("pyopencl", "the extra [opencl]")
    # PyOpenCL's wheel has its own loader, which only an ICD file can point at the simulator.
    (library,) = Path(shutil.which("oclgrind")).parents[1].glob("lib/oclgrind/*rt-icd.so")
    (tmp_path / "oclgrind.icd").write_text(str(library))
    env = {"OCL_ICD_VENDORS": str(tmp_path / "oclgrind.icd")}
    walk = sys.executable, TESTS / "device_walk.py", "opencl", mode, "1"
    result = succeed("oclgrind", "--data-races", "--inst-counts", *walk, env=env)
    assert "Instructions executed for kernel" in result.stdout
    assert result.stderr == ""


@modes
def test_whole_searches_agree(device, mode):
    backend, env = device
    flags = "--gpu-backend", backend, "--gpu-mode", mode, "--gpu-require"
    result = fzn(NETWORK, "-s", "-n", "40", *flags, env=env)
    assert outcome(result) == on_cpu(NETWORK, "-n", "40")
    assert result.stderr == ""
    figures = statistics_in(result.stdout)
    assert (figures["gpuBackend"], figures["gpuTables"]) == (f'"{backend}"', "8")
    assert mode == "adaptive" or int(figures["gpuPropagations"]) > 40


def test_threads_share_the_device(device):
    backend, env = device
    text = table_network(5, count=6, tables=6, rows=50, mark="")
    result = fzn(text, "-a", "-s", "-p", "2", "--gpu-all", "--gpu-backend", backend, env=env)
    assert sorted(outcome(result)[0]) == sorted(solutions_in(fzn(text, "-a").stdout))
    assert (result.stderr, statistics_in(result.stdout)["gpuTables"]) == ("", "12")


def test_at_the_papers_size(device):
    backend, env = device
    text = table_network(1, count=100, values=600, arity=100, tables=1, rows=5000)
    text = text.replace("solve ", "constraint int_mod(total,7,3);\nsolve ")
    result = fzn(text, "-s", "--gpu-backend", backend, "--gpu-require", env=env)
    assert outcome(result) == on_cpu(text)
    assert int(statistics_in(result.stdout)["gpuPropagations"]) > 3


def test_through_minizinc(device):
    backend, env = device
    files = ROOT / "instances" / "bounded_knapsack.mzn", ROOT / "instances" / "lin_b_small.dzn"
    result = minizinc("-s", "--gpu-backend", backend, "--gpu-require", *files, env=env)
    assert outcome(result) == outcome(minizinc("-s", "--gpu-backend", "off", *files))
    assert int(statistics_in(result.stdout)["gpuLaunches"]) > 0


def test_traffic_of_a_propagation(standin, tmp_path):
    trace = tmp_path / "trace"
    result = fzn(NETWORK, "-s", env={**standin, "STANDIN_TRACE": str(trace)})
    figures = statistics_in(result.stdout)
    setup, search = trace.read_text().replace("\n", " ").split("upload", 1)
    assert setup.count("pageable") == 1, "eight tables share one upload of their relation"
    assert re.fullmatch(r"(upload (launch ){1,2}download )+", "upload" + search)
    assert search.count("download") == int(figures["gpuPropagations"])
    assert search.count("launch") == int(figures["gpuLaunches"])


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"STANDIN_MEMORY": "1000"}, "no memory"),
        ({"STANDIN_MEMORY": "3400"}, "no memory"),
        ({"STANDIN_ARCHITECTURE": "11"}, "nvcc cannot compile"),
        ({"STANDIN_FAIL_LAUNCH": "30"}, "launch failure"),
        ({"STANDIN_FAIL_INIT": "1"}, "CUDA cannot start"),
    ],
    ids=str,
)
@pytest.mark.parametrize("mode", ["uf", "f"])
def test_a_fault_gives_one_warning_and_the_same_answer(standin, fault, cause, mode):
    flags = "-s", "-n", "40", "--gpu-backend", "cuda", "--gpu-mode", mode
    result = fzn(NETWORK, *flags, env={**standin, **fault})
    assert outcome(result) == on_cpu(NETWORK, "-n", "40")
    assert re.fullmatch(rf"fzn-pyct: warning: .*{cause}.*\(.+\)\n", result.stderr)
    assert_refused(fzn(NETWORK, *flags, "--gpu-require", env={**standin, **fault}), cause)


def test_an_interrupt_leaves_cleanly(standin, tmp_path):
    process = start(table_network(3, count=30), tmp_path, "-a", "--gpu-require", env=standin)
    assert process.stdout.readline().startswith("x = ")
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=30)
    assert (process.returncode, errors) == (0, "")
    assert "=====" not in output


def test_the_api_leaves_cleanly(standin):
    program = f"import fzn_pyct; print(len(list(fzn_pyct.solve({NETWORK!r}, gpu_require=True))))"
    result = succeed(sys.executable, "-c", program, env=standin)
    assert (result.stdout, result.stderr) == ("1\n", "")


def test_auto_never_takes_an_opencl_cpu(pocl):
    result = fzn(NETWORK, "-s", env={**pocl, "CUDA_VISIBLE_DEVICES": ""})
    assert statistics_in(result.stdout)["gpuBackend"] == '"none"'
    assert re.fullmatch(r".*warning.*there is no OpenCL GPU.*\n", result.stderr)


def test_a_missing_device_number_is_named(device):
    backend, env = device
    flags = "--gpu-backend", backend, "--gpu-device", "7", "--gpu-require"
    assert_refused(fzn(NETWORK, *flags, env=env), "device 7")


def test_kernels_are_cached_and_a_damaged_file_is_rebuilt(standin, tmp_path):
    env = {**standin, "XDG_CACHE_HOME": str(tmp_path)}
    assert fzn(NETWORK, "--gpu-require", env=env).returncode == 0
    (kernels,) = [path for path in (tmp_path / "pyct").iterdir() if b"\x7fELF" in path.read_bytes()]
    written = kernels.stat()
    assert fzn(NETWORK, "--gpu-require", env=env).returncode == 0
    assert kernels.stat().st_ino == written.st_ino
    kernels.write_bytes(kernels.read_bytes()[:-100])
    assert fzn(NETWORK, "--gpu-require", env=env).returncode == 0
    assert kernels.stat().st_size == written.st_size


def test_gpu_check(pocl):
    report = succeed(FZN_PYCT, "--gpu-check", "--gpu-backend", "opencl", env=pocl).stdout
    assert "not a GPU" in report
    assert report.count(" agree\n") == 4


def test_a_kind_without_a_kernel_warns_once():
    table = "constraint pyct_table_int_reif([x],[1],false) :: gpu;"
    result = fzn(f"var 1..2: x :: output_var; {table} {table} solve satisfy;")
    assert solutions_in(result.stdout) == ["x = 2;\n"]
    assert re.fullmatch(r".*warning: ::gpu has no kernel.*\n", result.stderr)


def test_an_unmarked_model_imports_no_device_code():
    program = (
        f"import sys, fzn_pyct; list(fzn_pyct.solve({table_network(3, mark='')!r}));"
        "print([m for m in sys.modules if m.startswith(('pycuda', 'pyopencl', 'fzn_pyct.gpu'))])"
    )
    assert succeed(sys.executable, "-c", program).stdout == "[]\n"
