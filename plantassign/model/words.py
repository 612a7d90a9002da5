"""Lists of words, which are kept in data files so that anyone can add to them."""

import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

_OWN = Path(__file__).with_name("words.yaml")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


@cache
def word_file(path: Path = _OWN) -> Any:
    """The content of one of the package's own files, with every value as text."""
    import yaml

    return yaml.load(path.read_bytes(), getattr(yaml, "CBaseLoader", yaml.BaseLoader))


def entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",") if entry.strip()]


def words_in(text: str) -> list[str]:
    """The runs of letters and digits, in lower case and with umlauts spelt out."""
    return re.findall(r"[^\W_]+|#", unicodedata.normalize("NFKC", text[:500]).casefold().translate(_UMLAUTS))


def squeezed(text: str) -> str:
    """The form in which names are compared: "S.S. 316" and "ss_316" are the same."""
    return "".join(words_in(text))
