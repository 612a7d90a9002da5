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
# A fused multiply-add rounds otherwise than Python does, and the two engines would then differ on ties.
FLAGS = ["/fp:strict"] if os.name == "nt" else ["-O2", "-ftree-vectorize", "-ffp-contract=off"]


def compiled(words, scratch):
    """The file of one build, or None."""
    name = KERNEL["module_name"](words)
    macros = {"NAME": name, "WORDS": words, "SOURCES": KERNEL["checksum"]()}
    extension = Pybind11Extension(
        name,
        [str(FOLDER / "module.cpp")],
        cxx_std=20,
        define_macros=[(key, str(value)) for key, value in macros.items()],
        extra_compile_args=FLAGS,
    )
    command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = str(Path(scratch, name))
    try:
        command.ensure_finalized()
        command.run()
    except Exception as error:  # Each platform has its own ways to lack a compiler.
        print(f"The search kernel was not compiled, so proofs will be slower: {error}", file=sys.stderr)
        return None
    return Path(command.get_ext_fullpath(name))


class KernelHook(BuildHookInterface):
    def initialize(self, version, build_data):
        self.scratch = tempfile.TemporaryDirectory()
        with ThreadPoolExecutor() as threads:
            files = list(filter(None, threads.map(lambda n: compiled(n, self.scratch.name), KERNEL["WORDS"])))
        for file in files:
            if version == "editable":
                self.place_in_checkout(file)
            else:
                build_data["force_include"][str(file)] = (FOLDER / file.name).as_posix()
                build_data.update(pure_python=False, infer_tag=True)

    def place_in_checkout(self, file):
        """A running program may have the old file loaded, so it is replaced and never written over."""
        draft = shutil.copy(file, FOLDER / f"{file.name}.new")
        try:
            Path(draft).replace(FOLDER / file.name)
        except PermissionError:  # Windows keeps a loaded file. Its checksum tells whether it is still good.
            Path(draft).unlink()

    def finalize(self, version, build_data, artifact_path):
        self.scratch.cleanup()
