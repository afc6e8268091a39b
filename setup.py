"""Compile each kernel in ext/ into synth._ext.

SYNTH_CHECKS=bounds or =sanitize makes a checked build for tests.
"""

import multiprocessing
import os
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_namespace_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

CHECKS = os.environ.get("SYNTH_CHECKS", "")
SANITIZE = (
    ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKS == "sanitize" else []
)
# Extra builds of one kernel for x86-64. Each is imported only on a processor that can run it.
AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
WIDER = {
    "avx2": AVX2,
    "avx512": [*AVX2, "-mavx512bw", "-mavx512vl", "-mavx512vpopcntdq", "-mprefer-vector-width=512"],
}
X86 = sysconfig.get_platform().endswith("x86_64") and "arm64" not in os.environ.get("ARCHFLAGS", "")
NO_COMPILER = """
mechsynth needs a C compiler and the Python headers, and found none that works. Install them:
  Debian, Ubuntu:  sudo apt install build-essential python3-dev
  Fedora:          sudo dnf install gcc python3-devel
  macOS:           xcode-select --install
  Windows:         the Microsoft C++ Build Tools
"""


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        self.require_compiler()
        if self.compiler.compiler_type != "msvc":
            for extension in self.extensions:
                extension.extra_compile_args = (
                    ["-O1", "-g1", *SANITIZE] if CHECKS else ["-O3", "-g0"]
                )
                extension.extra_compile_args += ["-Wno-unused-function", "-Wno-psabi"]
                extension.extra_compile_args += WIDER.get(extension.name.rpartition("_")[2], [])
                extension.extra_link_args = SANITIZE
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()

    def require_compiler(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            probe = Path(folder, "probe.c")
            probe.write_text("#include <Python.h>\n")
            try:
                self.compiler.compile([str(probe)], output_dir=folder)
            except (CCompilerError, ExecError, PlatformError, OSError):
                sys.exit(NO_COMPILER)


def declarations() -> str:
    """Cython finds a .pxd by its module's dotted name, so mirror those of ext/ under that name."""
    root = Path("build/include")
    package = root / "synth" / "_ext"
    package.mkdir(parents=True, exist_ok=True)
    for folder in (package, package.parent):
        (folder / "__init__.py").write_text("")
    for path in Path("ext").rglob("*.pxd"):
        shutil.copy2(path, package)
    return root.as_posix()


headers = [path.as_posix() for path in sorted(Path("ext").rglob("*.h"))]
folders = sorted({path.parent.as_posix() for path in Path("ext").rglob("*.*")})
kernels = [
    Extension(f"synth._ext.{path.stem}", [path.as_posix()], include_dirs=folders, depends=headers)
    for path in sorted(Path("ext").rglob("*.pyx"))
    if X86 or path.stem.rpartition("_")[2] not in WIDER
]

setup(
    packages=[
        "synth",
        *(f"synth.{name}" for name in find_namespace_packages("synth", exclude=["*__pycache__"])),
        "synth.catalogs",
        "synth._examples",
        *(
            f"synth._examples.{path.name}"
            for path in Path("examples").glob("[!_.]*")
            if path.is_dir()
        ),
    ],
    package_dir={"synth.catalogs": "catalogs", "synth._examples": "examples"},
    cmdclass={"build_ext": BuildKernels},
    ext_modules=cythonize(
        kernels,
        build_dir=f"build/cython{CHECKS}",
        # A process that is not forked would run this script again.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
        include_path=[declarations(), *folders],
        compiler_directives={
            "language_level": 3,
            "boundscheck": bool(CHECKS),
            "initializedcheck": bool(CHECKS),
            "wraparound": False,
            "cdivision": True,
        },
    ),
)
