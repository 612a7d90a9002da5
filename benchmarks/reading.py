"""Time and memory to read a case as a workbook, for each of its cells: python benchmarks/reading.py"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from plantassign.files.load import read_plant, read_recipe  # noqa: E402
from tests.support import tables  # noqa: E402

FORMS = {"list": tables.pipe_list, "matrix": tables.pipe_matrix}


def write(case: str, form: str, folder: Path) -> tuple[Path, int]:
    """The case as one workbook, and the number of its filled cells."""
    files = (ROOT / "tests" / "cases" / case / f"{name}.yaml" for name in ("recipe", "plant"))
    recipe, plant = (yaml.safe_load(path.read_text()) for path in files)
    sheets = {
        "Recipe": tables.recipe_rows(recipe),
        "Equipment": tables.plant_rows(plant),
        "Connections": FORMS[form](plant),
    }
    cells = sum(cell is not None for rows in sheets.values() for row in rows for cell in row)
    return tables.write_workbook(folder / f"{case}-{form}.xlsx", **sheets), cells


def read(path: Path) -> float:
    start = time.process_time()
    read_recipe(path)
    read_plant(path)
    return time.process_time() - start


def measure(path: Path) -> tuple[float, int]:
    """The best processor time of three, and the peak of allocated bytes."""
    seconds = min(read(path) for _ in range(3))
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def main() -> None:
    print("| pipes | case | cells | s | MiB | cells, ratio | time, ratio | memory, ratio |")
    print("|---" * 8 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for form in FORMS:
            base = None
            for case in ("large-1", "campus"):
                path, cells = write(case, form, Path(folder))
                seconds, peak = measure(path)
                base = base or (cells, seconds, peak)
                ratios = " | ".join(f"{a / b:.1f}" for a, b in zip((cells, seconds, peak), base, strict=True))
                print(f"| {form} | {case} | {cells:,} | {seconds:.3f} | {peak / 2**20:.1f} | {ratios} |")


if __name__ == "__main__":
    main()
