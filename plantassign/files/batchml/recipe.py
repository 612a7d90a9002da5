"""The draft recipe."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from plantassign.files.batchml.activities import ProceduralElement
from plantassign.files.batchml.branches import arrange
from plantassign.files.batchml.draft import Draft, distinct_ids, listed, quoted
from plantassign.files.batchml.order import Leaf, flatten
from plantassign.files.batchml.parameters import Parameter, certain, read_parameter
from plantassign.files.batchml.tasks import put_values
from plantassign.files.batchml.xml_tree import text
from plantassign.model.base import MAX_TEXT
from plantassign.model.measures import MASS


def write_recipe(draft: Draft, element: Element, tree: ProceduralElement, unit_of: Mapping[str, str]) -> None:
    """`unit_of` gives the unit that each piece of equipment is part of."""
    leaves = flatten(tree)
    ids = distinct_ids([leaf.activity.name for leaf in leaves])
    rows = arrange(leaves, ids)
    continued: dict[int, Leaf] = {}
    ended: set[int] = set()
    for row in rows:
        before = sorted(leaves[row].follows)
        if before and before[0] not in ended:
            continued[before[0]] = leaves[row]
        ended.update(before)
    _put_header(draft, element, leaves)
    described: set[int] = set()
    for above, row in zip([None, *rows], rows, strict=False):
        draft.start(ids[row])
        _describe(draft, leaves[row], described)
        put_values(draft, leaves[row])
        _put_after(draft, leaves[row], above, ids)
        if row in continued:
            hint = "false if the next task on its line is in the same vessel, or else true"
            draft.put("transfer_after", _moves(leaves[row], continued[row], unit_of), hint)


def _put_header(draft: Draft, element: Element, leaves: list[Leaf]) -> None:
    if name := text(element, "Header/ProductName", "Description", "ID"):
        draft.put("name", quoted(name[:MAX_TEXT]))
    nominal, unit = (text(element, f"Header/BatchSize/{key}") for key in ("Nominal", "UnitOfMeasure"))
    stated = [Parameter(("Nominal batch size",), ((nominal, unit),))] if nominal else []
    outputs = [read_parameter(entry) for entry in element.iterfind("Formula/ProcessOutputs/Material")]
    inputs = [read_parameter(entry) for entry in element.iterfind("Formula/ProcessInputs/Material")]
    used = {parameter for leaf in leaves for parameter in leaf.activity.parameters}
    formula = [read_parameter(entry) for entry in element.iterfind("Formula/Parameter")]
    for label, group in ("Header", stated), ("Input", inputs), ("Output", outputs), ("Formula", formula):
        for parameter in group:
            if parameter not in used:
                draft.comment(f"{label}: {parameter}")
    size = certain(stated or (outputs if len(outputs) == 1 else []), MASS)
    draft.put("batch_size", size, "the mass of product at the scale of the tasks")
    draft.put("tasks", "")


def _describe(draft: Draft, leaf: Leaf, described: set[int]) -> None:
    """What the source says of the task and, the first time, of each level above it."""
    levels = (*leaf.within, leaf.activity)
    draft.comment(" > ".join(level.name[:70] for level in levels[1:]))
    if leaf.equipment:
        draft.comment(f"Equipment: {', '.join(leaf.equipment)[:MAX_TEXT]}")
    for level in levels:
        if level is leaf.activity or id(level) not in described:
            owner = "" if level is leaf.activity else f"{level.name[:70]}: "
            for remark in [*(p for p in level.parameters if p.names or p.values), *level.remarks]:
                draft.comment(f"{owner}{remark}")
        described.add(id(level))


def _put_after(draft: Draft, leaf: Leaf, above: int | None, ids: list[str]) -> None:
    before = sorted(leaf.follows)
    names = listed([ids[row] for row in before])
    if leaf.doubt:
        remedy = f"Perhaps {names}" if before else "Write [] for a side line, or the task that it follows"
        draft.put("after", None, f"{leaf.doubt}. {remedy}")
    elif before != ([] if above is None else [above]):
        draft.put("after", names)


def _moves(leaf: Leaf, following: Leaf, unit_of: Mapping[str, str]) -> str | None:
    here, there = ({unit_of.get(name, name) for name in task.equipment} for task in (leaf, following))
    if len(here) == 1 and here == there:
        return "false"
    # In ISA-88, a unit procedure runs in one unit.
    together = leaf.unit_procedure is not None and leaf.unit_procedure == following.unit_procedure
    if here and there:
        return "true" if here.isdisjoint(there) and not together else None
    return "false" if together else None
