"""From a BatchML file to its two drafts."""

from pathlib import Path
from xml.etree.ElementTree import Element

from plantassign.errors import InputError, suggest
from plantassign.files.batchml.activities import PARAMETERS, ProceduralElement, read_recipe_tree
from plantassign.files.batchml.draft import Draft
from plantassign.files.batchml.order import MAX_PAIRS, TooTangled
from plantassign.files.batchml.plant import EquipmentTree, write_plant
from plantassign.files.batchml.recipe import write_recipe
from plantassign.files.batchml.xml_tree import read_xml, text
from plantassign.model.base import shown

MAX_TASKS = 2_000
MAX_SIZE = 20_000
_COUNTED = {
    "RecipeElement",
    "ProcessElement",
    "ProcessProcedure",
    "Step",
    "Link",
    "DirectedLink",
    *PARAMETERS,
}
_RECIPES = ("MasterRecipe", "GRecipe")
_HEADING = "A draft from BatchML. Replace each mark; comments quote the source."


def read_drafts(path: Path, recipe_id: str | None = None) -> tuple[Draft, Draft]:
    """The recipe and the plant."""
    root = read_xml(path)
    element = _choose(root, path, recipe_id)
    tree = _read_tree(element, path)
    recipe, plant = Draft("recipe.yaml"), Draft("plant.yaml")
    recipe.comment(_HEADING)
    plant.comment(_HEADING)
    equipment = EquipmentTree(root, element)
    try:
        write_recipe(recipe, element, tree, equipment.unit_of)
    except TooTangled:
        message = f"its branches pass the limit of {MAX_PAIRS:,} links. Export a part of the recipe."
        raise InputError(f"{path}: {message}") from None
    write_plant(plant, equipment)
    return recipe, plant


def _read_tree(element: Element, path: Path) -> ProceduralElement:
    too_large = InputError(
        f"{path}: passes the limit of {MAX_TASKS:,} tasks, or of {MAX_SIZE:,} steps, links and parameters. "
        "Export a part of the recipe."
    )
    # Counted twice: cheaply as written, and then with each element as often as it is used.
    if sum(entry.tag in _COUNTED for entry in element.iter()) > MAX_SIZE:
        raise too_large
    tree = read_recipe_tree(element)
    if tree.tasks > MAX_TASKS or tree.size > MAX_SIZE:
        raise too_large
    if not tree.parts:
        raise InputError(f"{path}: the recipe has no steps. Export it with its procedure.")
    return tree


def _choose(root: Element, path: Path, recipe_id: str | None) -> Element:
    recipes = [element for element in root.iter() if element.tag in _RECIPES]
    if not recipes:
        raise InputError(f"{path}: has no MasterRecipe or GRecipe. Export a master or general recipe.")
    chosen = [element for element in recipes if recipe_id in (None, text(element, "ID"))]
    ids = [text(element, "ID") for element in recipes[:100]]
    if not chosen:
        raise InputError(f"{path}: has no recipe {shown(recipe_id)}. {suggest(str(recipe_id), ids)}")
    if len(chosen) > 1:
        remedy = f"Choose one with --recipe: {shown(ids)}." if recipe_id is None else "Export only one."
        raise InputError(f"{path}: has {len(chosen):,} recipes. {remedy}")
    return chosen[0]
