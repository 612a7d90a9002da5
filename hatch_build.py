"""Compiles the search kernel when a wheel is built. If that fails, the wheel has the Python engine alone."""

import os
import runpy
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from pybind11.setup_helpers import Pybind11Extension
from setuptools import Distribution

FOLDER = Path("plantassign/search/exact/tree/kernel")
KERNEL = runpy.run_path(str(Path(__file__).parent / FOLDER / "__init__.py"))
CHECKSUM = str(KERNEL["checksum"]())
# A fused multiply-add rounds otherwise than Python does, and the two engines would then differ on ties.
FLAGS = ["/fp:strict"] if os.name == "nt" else ["-O2", "-ftree-vectorize", "-ffp-contract=off"]


class Build:
    """The kernel for one width of mask."""

    def __init__(self, words, scratch):
        name = KERNEL["module_name"](words)
        macros = [("NAME", name), ("WORDS", str(words)), ("SOURCES", CHECKSUM)]
        extension = Pybind11Extension(
            name, [str(FOLDER / "module.cpp")], cxx_std=20, define_macros=macros, extra_compile_args=FLAGS
        )
        self.command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
        self.command.build_lib = self.command.build_temp = str(Path(scratch, name))
        self.command.ensure_finalized()
        self.file = Path(self.command.get_ext_fullpath(name))
        self.target = FOLDER / self.file.name
        self.stamp = FOLDER / f"{self.file.name}.checksum"

    def succeeds(self):
        try:
            self.command.run()
        except Exception as error:  # Each platform has its own ways to lack a compiler.
            print(f"The search kernel was not compiled, so proofs will be slower: {error}", file=sys.stderr)
            return False
        return True

    def is_in_checkout(self):
        return self.target.exists() and self.stamp.exists() and self.stamp.read_text() == CHECKSUM

    def place_in_checkout(self):
        """A running program may have the old file loaded, so it is replaced and never written over."""
        draft = Path(shutil.copy(self.file, f"{self.target}.new"))
        try:
            draft.replace(self.target)
            self.stamp.write_text(CHECKSUM)
        except PermissionError:  # Windows keeps a loaded file. The old one will not be used.
            draft.unlink()


class KernelHook(BuildHookInterface):
    def initialize(self, version, build_data):
        self.scratch, is_editable = tempfile.TemporaryDirectory(), version == "editable"
        builds = [Build(words, self.scratch.name) for words in KERNEL["WORDS"]]
        builds = [build for build in builds if not (is_editable and build.is_in_checkout())]
        with ThreadPoolExecutor() as threads:
            outcomes = list(threads.map(Build.succeeds, builds))
        for build in (build for build, succeeded in zip(builds, outcomes, strict=True) if succeeded):
            if is_editable:
                build.place_in_checkout()
            else:
                build_data["force_include"][str(build.file)] = build.target.as_posix()
                build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version, build_data, artifact_path):
        self.scratch.cleanup()
