"""Illustrative: the figures are invented. Writes isolation.xlsx beside this file."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName

# Each row is a defined name, a value or a formula, and a remark. The mapping sets the rows marked "input".
SHEETS = {
    "Centrifuge": [
        ("basket", 400, "input: the cake that the basket holds, L"),
        ("cake", 350, "input: the cake of one load, L"),
        ("spin_recipe", 30, "input: the recipe's time for one load, min"),
        ("trial_thickness", 80, "the cake's thickness when that time was measured, mm"),
        ("thickness", "=100*(basket/400)^(1/3)*cake/basket", "mm; 100 in a full basket of 400 L"),
        ("spin_time", "=spin_recipe*(0.4+0.6*(thickness/trial_thickness)^2)", "result, min; 40% is handling"),
    ],
    "Dryer": [
        ("dryer", 2.5, "input: working volume, m³"),
        ("solids", 1.5, "input: wet solids, m³"),
        ("dry_recipe", 6, "input: the recipe's time, h"),
        ("trial_depth", 0.2, "solids over heated area when that time was measured, m"),
        ("deepest", 0.3, "the deepest bed that the agitator turns, m"),
        ("depth", "=solids/(4*dryer^(2/3))", "solids over heated area, m"),
        ("dry_time", "=dry_recipe*(0.3+0.7*depth/trial_depth)", "result, h"),
        (
            "objection",
            '=IF(depth>deepest,"the bed is too deep for the agitator","")',
            "result; empty if none",
        ),
    ],
}


def make(path):
    book = Workbook()
    book.remove(book.active)
    for title, rows in SHEETS.items():
        sheet = book.create_sheet(title)
        sheet["A1"] = f"{title}. Illustrative: the figures are invented."
        sheet["A1"].font = Font(bold=True)
        for number, row in enumerate(rows, 3):
            for column, value in enumerate(row, 1):
                sheet.cell(number, column, value)
            if row[2].startswith("input"):
                sheet.cell(number, 2).fill = PatternFill("solid", fgColor="FFF2CC")
            book.defined_names[row[0]] = DefinedName(row[0], attr_text=f"{title}!$B${number}")
        for letter, width in zip("ABC", (18, 14, 60), strict=True):
            sheet.column_dimensions[letter].width = width
    book.save(path)


if __name__ == "__main__":
    make(Path(__file__).with_name("isolation.xlsx"))
