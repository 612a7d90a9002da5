"""Master and general recipes as one kind of tree: activities, each with a chart of its parts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from plantassign.files.batchml.parameters import Parameter, read_parameter
from plantassign.files.batchml.xml_tree import text, texts

_SYMBOLS = {"begin", "end", "allocation", "deallocation", "annotation"}
_NO_ORDER = {"TransferLink", "SynchronizationLink"}
PARAMETERS = {"Parameter", "ProcessElementParameter", "ResourceConstraint"}

NodeKey = tuple[str, str]
"""A place in a chart: ("id", its ID) or, for one that has none of its own, a kind and a number."""


@dataclass
class ProceduralElement:
    """A procedure, stage, operation or phase. One without `parts` becomes a task."""

    name: str
    parameters: list[Parameter] = field(default_factory=list)
    equipment: list[str] = field(default_factory=list)
    is_unit_procedure: bool = False
    parts: dict[NodeKey, "ProceduralElement"] = field(default_factory=dict)
    links: list[tuple[NodeKey, NodeKey]] = field(default_factory=list)
    transitions: set[NodeKey] = field(default_factory=set)
    choices: set[NodeKey] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)
    size: int = 1  # with a part counted as often as it is used
    tasks: int = 1


def read_recipe_tree(recipe: Element) -> ProceduralElement:
    formula = {text(entry, "ID"): read_parameter(entry) for entry in recipe.iterfind("Formula/Parameter")}
    return _activity(recipe, formula)


def _activity(element: Element, formula: Mapping[str, Parameter]) -> ProceduralElement:
    activity = ProceduralElement(
        name=text(element, "Description", "ID"),
        parameters=[_parameter(child, formula) for child in element if child.tag in PARAMETERS],
        equipment=texts(element, "ActualEquipmentID"),
        is_unit_procedure=_kind(element) in ("unitprocedure", "unitrecipe"),
    )
    _add_recipe_elements(activity, element, formula)
    _add_process_elements(activity, element, formula)
    for number, link in enumerate(element.findall("ProcedureLogic/Link") + element.findall("DirectedLink")):
        _add_link(activity, link, number)
    activity.transitions = {("id", name) for name in texts(element, "ProcedureLogic/Transition/ID")}
    activity.size += len(activity.links) + len(activity.parameters)
    activity.size += sum(part.size for part in activity.parts.values())
    activity.tasks = sum(part.tasks for part in activity.parts.values()) or 1
    return activity


def _kind(element: Element) -> str:
    return text(element, "RecipeElementType", "ProcessElementType").replace(" ", "").casefold()


def _parameter(element: Element, formula: Mapping[str, Parameter]) -> Parameter:
    """A parameter may only name an entry of the recipe's formula, which has the value."""
    own = read_parameter(element)
    return own if own.values or not own.names else formula.get(text(element, "ID"), own)


def _add_recipe_elements(
    activity: ProceduralElement, element: Element, formula: Mapping[str, Parameter]
) -> None:
    children = [
        (text(child, "ID"), None if _kind(child) in _SYMBOLS else _activity(child, formula))
        for child in element.iterfind("RecipeElement")
    ]
    by_id = dict(reversed(children))
    used = set()
    for step in element.iterfind("ProcedureLogic/Step"):
        name = text(step, "RecipeElementID")
        unknown = ProceduralElement(
            text(step, "Description") or name, remarks=["the file does not define this step"]
        )
        if part := by_id.get(name, unknown):
            _add_part(activity, text(step, "ID"), part)
            used.add(id(part))
    for name, part in children:
        if part and id(part) not in used:
            _add_part(activity, name, part)


def _add_process_elements(
    activity: ProceduralElement, element: Element, formula: Mapping[str, Parameter]
) -> None:
    for child in element:
        if child.tag in ("ProcessProcedure", "ProcessElement"):
            part = _activity(child, formula)
            if part.parts or child.tag == "ProcessElement":
                _add_part(activity, text(child, "ID"), part)


def _add_part(activity: ProceduralElement, name: str, part: ProceduralElement) -> None:
    """A part whose ID is missing or taken stays, though no link can reach it."""
    is_free = name and ("id", name) not in activity.parts
    activity.parts[("id", name) if is_free else ("part", str(len(activity.parts)))] = part


def _add_link(activity: ProceduralElement, link: Element, number: int) -> None:
    kind = text(link, "LinkType")
    if kind in _NO_ORDER:
        activity.remarks.append(f"{kind} {text(link, 'ID')} of {activity.name} was not taken over")
        return
    starts = texts(link, "FromID/FromIDValue") or texts(link, "FromID")
    ends = texts(link, "ToID/ToIDValue") or texts(link, "ToID")
    # A fork or a join is a link that other links name. A plain link's ID may clash with a step's.
    node = ("id", text(link, "ID")) if kind.endswith("vergent") else ("link", str(number))
    activity.links += [(("id", name), node) for name in starts] + [(node, ("id", name)) for name in ends]
    if kind.endswith("Divergent") and kind != "ParallelDivergent":
        activity.choices.add(node)
