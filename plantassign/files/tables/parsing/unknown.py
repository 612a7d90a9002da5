"""A header that names no field: is it beside the point, misspelt, or much like a field's?"""

from plantassign.files.fields import Field
from plantassign.files.spelling import is_foreign, near_names, same_qualifiers
from plantassign.files.tables.parsing.names import BRACKETS, cuts_of
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.words import key_of, mentions, section, words_of

# The names of these fields are part of too many other headers to be worth a hint.
_COMMON_WORDS = ("condenser", "range", "quantity", "status", "id")


def is_notes(text: str) -> bool:
    return mentions(text, section("notes"))


def is_beside_the_point(text: str, spec: TableSpec) -> bool:
    """A maker, a year, or what is said of a stirrer; but not a year of removal, nor a stirrer's minimum."""
    if mentions(text, section("cells")["out of service"]) or mentions(text, section("limiting")):
        return False
    lists = section("remarks"), spec.words("aside"), section("parts") if spec.field("attached_to") else ""
    return any(mentions(text, words) for words in lists)


def misspelt(text: str, spec: TableSpec) -> Field | None:
    """The field whose name a header has but for a slip of the keys."""
    if mentions(text, section("parts")):
        return None
    for cut in (cut for cut in cuts_of(text) if cut.bracketed or not cut.unit):
        for near in near_names(cut.name, spec.spellings, 0.84) if len(key_of(cut.name)) > 3 else ():
            name = spec.named(words_of(near))
            if name and not is_foreign(cut.unit, name.field.measure) and _same_words(cut.name, near):
                return name.field
    return None


def _same_words(written: str, name: str) -> bool:
    """A "cooling time" is no misspelt "cleaning time"."""
    theirs, ours = words_of(written), words_of(name)
    if len(theirs) != len(ours):
        return abs(len(key_of(written)) - len(key_of(name))) < 2
    return len(ours) == 1 or all(
        a == b or near_names(a, [b], 0.75) for a, b in zip(theirs, ours, strict=True)
    )


def resembled(text: str, spec: TableSpec) -> Field | None:
    """The field whose name is part of a header, if its quantity and its "max" or "min" agree."""
    words, units = set(words_of(text)), BRACKETS.findall(text[:200])
    fitting = [
        name
        for name in spec.names
        if set(words_of(name.text)) <= words
        and len(key_of(name.text)) > 2
        and (name.field.measure or name.field.name not in _COMMON_WORDS)
        and same_qualifiers(text, name.text)
        and not any(is_foreign(unit, name.field.measure) for unit in units)
    ]
    best = max(fitting, key=lambda name: (len(words_of(name.text)), -name.rank), default=None)
    return best.field if best else None
