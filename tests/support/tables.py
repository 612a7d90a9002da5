"""Recipes and plants written out as people keep them in tables."""

import csv
import zipfile

import openpyxl

USUAL_UNITS = {
    "id": ("Tag", None),
    "class": ("Type", None),
    "volume": ("V_L_max (L)", 1000),
    "min_volume": ("V_L_min (L)", 1000),
    "t_max": ("T max / °C", 1),
    "p_min": ("Min. pressure [mbar]", 1000),
    "turnaround": ("Turnaround, min", 60),
    "lining": ("Material", None),
}
USUAL_TASKS = {"id": ("Step", None), "volume": ("Volume in L", 1000), "duration": (" TIME (min) ", 60)}
SYNONYMS = {"enamel": "Glass-lined", "steel": "SS316", "crystallize": "Crystallise", "dryer": "Drier"}


def cell(key, value):
    if key in ("temperature", "pressure") and isinstance(value, list):
        return f"{value[0]} to {value[1]}"
    return (", ".join(value) or "[]") if isinstance(value, list) else value


def rows_of(entries, usual=None):
    """A header and a row for each entry; with `usual`, under other names and in other units."""
    keys = list(dict.fromkeys(key for entry in entries for key in entry))
    names = [(usual or {}).get(key, (key, None)) for key in keys]
    rows = [[name for name, _ in names]]
    for entry in entries:
        values = [cell(key, entry.get(key)) for key in keys]
        pairs = zip(values, names, strict=True)
        values = [round(value * factor, 6) if factor and value else value for value, (_, factor) in pairs]
        rows.append([SYNONYMS.get(value, value) if usual else value for value in values])
    return rows


def recipe_rows(recipe, usual=None):
    values = [[key.replace("_", " ").capitalize(), value] for key, value in recipe.items() if key != "tasks"]
    return [*values, [], *rows_of(recipe["tasks"], usual)]


def plant_rows(plant, usual=None):
    return [["Name", plant["name"]], [], *rows_of(plant["units"], usual)]


def pipe_list(plant):
    return [["From", "To"], *([a, b] for a, receivers in plant["connections"].items() for b in receivers)]


def pipe_matrix(plant):
    ids = [unit["id"] for unit in plant["units"]]
    pipes = plant["connections"]
    return [["from \\ to", *ids], *([a, *("x" if b in pipes.get(a, ()) else None for b in ids)] for a in ids)]


def write_text(path, rows, delimiter=",", encoding="utf-8"):
    def written(value):
        return str(value).replace(".", ",") if delimiter == ";" and isinstance(value, float) else value

    with path.open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, delimiter=delimiter).writerows([map(written, row) for row in rows])
    return path


def write_workbook(path, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append({column: value for column, value in enumerate(row, 1) if value is not None})
    if change:
        change(book)
    book.save(path)
    return path


def rewritten(source, target, change):
    with (
        zipfile.ZipFile(source) as old,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return target
