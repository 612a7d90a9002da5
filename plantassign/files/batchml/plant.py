"""The draft plant: the equipment that a file defines or names, and the pipes between it."""

from xml.etree.ElementTree import Element

from plantassign.files.batchml.draft import Draft, listed, quoted
from plantassign.files.batchml.parameters import Parameter, certain, read_parameter, words
from plantassign.files.batchml.xml_tree import one_line, text, texts
from plantassign.model.measures import PRESSURE, TEMPERATURE, VOLUME
from plantassign.model.operations import ANY_CLASS, BUILT_IN

_PLACES = {"enterprise", "site", "area", "processcell"}
_CLASSES = {name for operation in BUILT_IN.values() for name in operation.runs_in or ()} - {ANY_CLASS}
_LEAST, _MOST = ("min", "minimum"), ("max", "maximum")
# A plain "volume" or "capacity" may be the nominal one, so it is left to the user.
_VOLUME_NAMES = [{"working", "volume"}, *({most, "working", "volume"} for most in _MOST)]
_LIMITS = {
    "min_volume": (VOLUME, [{end, "volume", *more} for end in _LEAST for more in ((), ("working",))]),
    "t_min": (TEMPERATURE, [{end, name} for end in _LEAST for name in ("t", "temp", "temperature")]),
    "t_max": (TEMPERATURE, [{end, name} for end in _MOST for name in ("t", "temp", "temperature")]),
    "p_min": (PRESSURE, [{end, name} for end in _LEAST for name in ("p", "pressure")]),
    "p_max": (PRESSURE, [{end, name} for end in _MOST for name in ("p", "pressure")]),
}


class EquipmentTree:
    """`unit_of` maps each piece of equipment to its unit: itself, or the one that it is nested in."""

    def __init__(self, root: Element, recipe: Element) -> None:
        self.units: dict[str, Element] = {}
        self.unit_of: dict[str, str] = {}
        self._others: set[str] = set()
        self._collect(root, "")
        self.pipes = [
            (text(pipe, "FromEquipmentID"), text(pipe, "ToEquipmentID"))
            for pipe in root.iter("EquipmentConnection")
            if text(pipe, "ConnectionType") in ("", "MaterialMovement")
        ]
        for name in [
            *map(one_line, recipe.iter("ActualEquipmentID")),
            *(end for pipe in self.pipes for end in pipe),
        ]:
            if name and name not in self.unit_of and name not in self._others:
                self.units[name], self.unit_of[name] = Element("EquipmentElement"), name
        self.classes = {
            member: text(entry, "ClassEquipmentID")
            for entry in root.iter("ClassInstanceAssociation")
            for member in texts(entry, "MemberEquipmentID")
        }

    def _collect(self, parent: Element, unit: str) -> None:
        for element in parent.iterfind("EquipmentElement"):
            name = text(element, "ID")
            level = text(element, "EquipmentElementLevel").replace(" ", "").casefold()
            if not name or level in _PLACES or text(element, "EquipmentElementType") == "Class":
                self._others.add(name)
                self._collect(element, unit)
                continue
            owner = name if level == "unit" else unit or name
            self.unit_of[name] = owner
            self.units.setdefault(owner, element)
            self._collect(element, owner)


def write_plant(draft: Draft, equipment: EquipmentTree) -> None:
    if equipment.units:
        draft.put("units", "")
    else:
        draft.put("units", None, "the file names no equipment; list yours, or use a plant file that you have")
    for name, element in equipment.units.items():
        draft.start(name)
        _put_unit(draft, element, equipment.classes.get(name, ""))
    draft.item = ""
    draft.lines.append("")
    _put_pipes(draft, equipment)


def _put_unit(draft: Draft, element: Element, stated_class: str) -> None:
    properties = [read_parameter(entry) for entry in element.iterfind("Property")]
    for remark in text(element, "Description"), stated_class and f"Class: {stated_class}", *properties:
        if remark:
            draft.comment(str(remark))
    kind = "_".join(word for word in words(stated_class) if word != "class")
    draft.put(
        "class",
        kind if kind in _CLASSES else None,
        "the kind of equipment, such as reactor, with no brackets",
    )
    draft.put("volume", certain(_named(properties, _VOLUME_NAMES), VOLUME), "the largest working volume")
    for key, (measure, names) in _LIMITS.items():
        if found := _named(properties, names):
            draft.put(key, certain(found, measure), "the limit with its unit; delete the line for none")
    linings = {value for entry in _named(properties, [{"lining"}]) for value, _ in entry.values}
    if len(linings) == 1:
        draft.put("lining", quoted(linings.pop()))


def _named(properties: list[Parameter], names: list[set[str]]) -> list[Parameter]:
    return [entry for entry in properties if any(set(words(name)) in names for name in entry.names)]


def _put_pipes(draft: Draft, equipment: EquipmentTree) -> None:
    receivers: dict[str, dict[str, None]] = {}
    for start, end in equipment.pipes:
        sender, receiver = equipment.unit_of.get(start), equipment.unit_of.get(end)
        if not (sender and receiver):
            draft.comment(f"The connection from '{start}' to '{end}' does not join two units.")
        elif sender != receiver:
            receivers.setdefault(sender, {})[receiver] = None
    draft.put(
        "connections",
        "" if receivers else None,
        "the pipes; delete the line if every unit reaches every other",
    )
    draft.lines += [f"  {quoted(sender)}: {listed(list(ends))}" for sender, ends in receivers.items()]
