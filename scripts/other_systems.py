"""The work of scripts/portability. Each target keeps its Python and its build under build/."""

import atexit
import os
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
WORK = ROOT / "build" / "portability"
KERNEL_TESTS = [
    "tests/structure",
    "tests/generate/test_reference_counts.py",
    "tests/generate/test_fast_path.py",
    "tests/generate/general/test_against_literal.py",
    "tests/planar/test_linkage_motion.py",
    "tests/planar/test_linkage_modes.py",
    "tests/generate/test_fast_contours.py",
    "tests/generate/general/test_short_cuts.py",
    "tests/spatial/test_spatial_motion.py",
    "tests/fitting/test_fit_kernel.py",
    "tests/release/test_stored_files.py",
]


@dataclass(frozen=True)
class Target:
    compiler: Sequence[object]  # with the flags that find Python's headers
    libraries: Sequence[object]
    suffix: str
    python: Sequence[object] | None  # None if its programs cannot run here
    x86: bool = True


def run(*command: object, **options: object) -> None:
    words = [str(word) for word in command]
    if subprocess.run(words, **options).returncode:
        sys.exit(f"failed: {shlex.join(words)[:300]}")


def need(*programs: str) -> None:
    for program in programs:
        if not shutil.which(program):
            sys.exit(f"{program} is missing; the head of scripts/portability lists what is needed")


def install_wheels(folder: Path, version: str, platforms: Sequence[str]) -> None:
    """The package's dependencies and the test runner, built for another system."""
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    needed += ["hypothesis", "pytest", "colorama"]  # pip reads markers for this system only
    stamp = folder / "requirements.txt"
    if not stamp.exists() or stamp.read_text() != "\n".join(needed):
        options = ["--quiet", "--upgrade", "--only-binary=:all:", f"--python-version={version}"]
        options += [f"--target={folder}", *(f"--platform={name}" for name in platforms)]
        run(sys.executable, "-m", "pip", "install", *options, *needed)
        stamp.write_text("\n".join(needed))


def clang(_: Path) -> Target:
    need("clang")
    headers = sysconfig.get_paths()["include"]
    return Target(["clang", "-fPIC", f"-I{headers}"], ["-lm"], ".so", [sys.executable])


def aarch64(folder: Path) -> Target:
    """Debian's Python for arm64, unpacked into a folder and run by QEMU."""
    need("aarch64-linux-gnu-gcc", "qemu-aarch64", "apt-get")
    system = folder / "system"
    if not system.exists():
        unpack_debian(folder / "apt", system, ["python3", "libpython3-dev", "libstdc++6"])
    [headers] = (system / "usr/include").glob("python3.*")
    version = headers.name.removeprefix("python")
    platforms = ["manylinux_2_28_aarch64", "manylinux2014_aarch64"]
    install_wheels(system / "usr/lib/python3/dist-packages", version, platforms)
    # The script passes its own name on, so that the children of a test start through QEMU too.
    python = system / "usr/bin/python"
    real = system / "usr/bin" / headers.name
    python.write_text(f'#!/bin/sh\nexec qemu-aarch64 -L "{system}" -0 "$0" "{real}" "$@"\n')
    python.chmod(0o755)
    compiler = ["aarch64-linux-gnu-gcc", "-fPIC", f"-I{headers}", "-idirafter", headers.parent]
    return Target(compiler, ["-lm"], ".so", [python], x86=False)


def unpack_debian(state: Path, system: Path, packages: Sequence[str]) -> None:
    """Fetch packages for arm64 with a state of apt's own, which leaves this machine's alone."""
    for part in ("lists/partial", "archives/partial"):
        (state / part).mkdir(parents=True, exist_ok=True)
    (state / "status").touch()
    settings = ["APT::Architecture=arm64", "APT::Architectures=arm64", f"Dir::State={state}"]
    settings += [f"Dir::Cache={state}", f"Dir::State::status={state / 'status'}"]
    apt = ["apt-get", "-qq", *(f"--option={setting}" for setting in settings)]
    run(*apt, "update")
    run(*apt, "install", "--download-only", "--no-install-recommends", *packages)
    for package in (state / "archives").glob("*.deb"):
        run("dpkg-deb", "--extract", package, system)


def windows(folder: Path) -> Target:
    """The Python of conda-forge for Windows, which Wine runs if it is installed."""
    need("x86_64-w64-mingw32-gcc", "micromamba")
    system = folder / "system"
    if not (system / "python.exe").exists():
        options = ["--quiet", "--yes", "--platform=win-64", "--channel=conda-forge"]
        run("micromamba", "create", *options, f"--prefix={system}", "python=3.11")
    compiler = ["x86_64-w64-mingw32-gcc", "-DMS_WIN64", f"-I{system / 'include'}"]
    # GCC does not align the stack of a Windows program for wide vectors.
    compiler += ["-Wa,-muse-unaligned-vector-move"]
    python = None
    if shutil.which("wine"):
        install_wheels(system / "Lib" / "site-packages", "3.11", ["win_amd64"])
        # Wine's folder links to the root of the disk, so it must not lie where tools search.
        prefix = tempfile.mkdtemp(prefix="wine-")
        atexit.register(shutil.rmtree, prefix, ignore_errors=True)
        wine = [f"WINEPREFIX={prefix}", f"WINEPATH={system / 'Library' / 'bin'}"]
        # NumPy needs Microsoft's own C library, which comes with this Python.
        wine = ["env", *wine, "WINEDLLOVERRIDES=ucrtbase=n,b", "WINEDEBUG=-all", "wine"]
        run(*wine, "winecfg", "-v", "win10")
        python = [*wine, system / "python.exe"]
    return Target(compiler, [system / "python311.dll", "-static-libgcc"], ".pyd", python)


TARGETS = {"clang": clang, "aarch64": aarch64, "windows": windows}


def translate() -> tuple[list[Path], dict[str, list[str]]]:
    """Let setup.py turn the kernels into C. Return the C files, and the flags for wide vectors."""
    sys.argv = ["setup.py", "--quiet", "--name"]
    setup = runpy.run_path(str(ROOT / "setup.py"))
    kernels = (Path(kernel.sources[0]) for kernel in setup["kernels"])
    return [Path("build/cython", path.with_suffix(".c")) for path in kernels], setup["WIDER"]


def build(target: Target, tree: Path, sources: list[Path], wider: dict[str, list[str]]) -> None:
    """Copy the project into `tree`, and compile there the kernels that have changed."""
    for part in ("catalogs", "docs", "examples", "scripts", "synth", "tests"):
        ignored = shutil.ignore_patterns("*.so", "__pycache__")
        shutil.copytree(part, tree / part, ignore=ignored, dirs_exist_ok=True)
    shutil.copy("pyproject.toml", tree)
    headers = list(Path("ext").rglob("*.h"))
    includes = sorted({f"-I{header.parent}" for header in headers})

    def compile_one(source: Path) -> None:
        vectors = wider.get(source.stem.rpartition("_")[2], [])
        module = tree / "synth" / "_ext" / f"{source.stem}{target.suffix}"
        changed = max(path.stat().st_mtime for path in (source, *headers))
        if (vectors and not target.x86) or (module.exists() and module.stat().st_mtime > changed):
            return
        flags = ["-shared", "-O3", "-DNDEBUG", *vectors, *includes]
        run(*target.compiler, *flags, source, "-o", module, *target.libraries)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(compile_one, sources))


def test(python: Sequence[object], tree: Path, tests: Sequence[str]) -> None:
    """Run pytest through pipes, since Python under Wine cannot use a file as a standard stream."""
    with subprocess.Popen(
        [*map(str, python), "-m", "pytest", "--quiet", *tests],
        cwd=tree,
        env=os.environ | {"PYTHONPATH": str(tree)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as tester:
        while output := tester.stdout.read1():
            os.write(sys.stdout.fileno(), output)
    if tester.returncode:
        sys.exit("the tests failed")


def main(words: list[str]) -> None:
    end = words.index("--") if "--" in words else len(words)
    names, tests = words[:end] or list(TARGETS), words[end + 1 :] or KERNEL_TESTS
    if unknown := set(names) - set(TARGETS):
        sys.exit(f"there is no target {min(unknown)}; the targets are {', '.join(TARGETS)}")
    os.chdir(ROOT)
    sources, wider = translate()
    for name in names:
        target, tree = TARGETS[name](WORK / name), WORK / name / "project"
        build(target, tree, sources, wider)
        print(f"{name}: the kernels compile", flush=True)
        if target.python:
            test(target.python, tree, tests)
            print(f"{name}: the tests pass", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
