"""A small invented recipe, a plant that it fits and a portfolio of the two, to type over."""

from typing import Any

from plantassign.files.load import read_plant, read_recipe
from plantassign.files.writing.meanings import columns_of
from plantassign.files.writing.sheets import OutputSheet, settings_of, sheets_of
from plantassign.model.studies import Order, Portfolio, Site

NOTE = "Illustrative: the figures are invented."

_REACTOR = {"class": "reactor", "t_min": -20, "t_max": 180, "p_min": 0.02, "p_max": 6, "turnaround": 0.5}

TEMPLATES: dict[str, dict[str, Any]] = {
    "recipe": {
        "name": "My recipe",
        "batch_size": 500,
        "max_staggered": 2,
        "reuse": True,
        "tasks": [
            {"id": "charge", "operation": "charge", "volume": 3.8, "duration": 0.75, "transfer_after": False},
            {
                "id": "react",
                "operation": "react",
                "volume": 3.8,
                "duration": 6,
                "temperature": [20, 130],
                "lining": ["enamel"],
            },
            {
                "id": "crystallize",
                "operation": "crystallize",
                "volume": 4,
                "duration": 5,
                "temperature": 5,
                "lining": ["enamel", "steel"],
            },
            {"id": "centrifuge", "operation": "centrifuge", "volume": 0.8, "duration": "40 min"},
            {
                "id": "dry",
                "operation": "dry",
                "volume": 0.8,
                "duration": 7,
                "temperature": 60,
                "pressure": 0.05,
            },
        ],
    },
    "plant": {
        "name": "My plant",
        "units": [
            {"id": "R1", "volume": 6.3, "min_volume": 0.6, "lining": "enamel", "floor": 2, **_REACTOR},
            {"id": "E1", "class": "condenser", "attached_to": "R1"},
            {"id": "R2", "volume": 6.3, "min_volume": 0.6, "lining": "steel", "floor": 2, **_REACTOR},
            {"id": "C1", "class": "centrifuge", "volume": 0.4, "lining": "steel", "floor": 1},
            {"id": "D1", "class": "dryer", "volume": 1.6, "lining": "steel", "t_max": 120, "turnaround": 1},
        ],
        "connections": {"R1": ["R2", "C1"], "R2": ["C1"], "C1": ["D1"]},
    },
    "portfolio": {
        "name": "My portfolio",
        "recipes": [{"file": "recipe.xlsx", "demand": 20000}],
        "plants": [{"file": "plant.xlsx", "hours": 1000, "changeover": 24}],
    },
}


def template_sheets(kind: str) -> list[OutputSheet]:
    data = TEMPLATES[kind]
    if kind != "portfolio":
        return sheets_of((read_recipe if kind == "recipe" else read_plant)(data))
    from plantassign.files.tables.kinds.portfolio import NESTED

    settings = settings_of(Portfolio.model_validate(data), columns_of(Portfolio))
    return [
        OutputSheet("Recipes", columns_of(Order), data["recipes"], settings),
        OutputSheet("Plants", columns_of(Site), data["plants"]),
        *(
            OutputSheet(
                spec.what.title(),
                {f.name: f for f in spec.fields} | (columns_of(field.item) if field.item else {}),
                [],
            )
            for field, spec in NESTED.items()
        ),
    ]
