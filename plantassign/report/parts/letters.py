"""Fitting text into a drawing."""

import unicodedata


def width(text: str) -> float:
    """In average letters. The page's own font is not known here, so this errs on the wide side."""
    return sum(
        1.8
        if letter in "MWmw@%…" or unicodedata.east_asian_width(letter) in "WF"
        else 1.25
        if letter.isupper()
        else 0.9
        for letter in text
    )


def cut(text: str, letters: int) -> str:
    if width(text) <= letters:
        return text
    return next(text[:n] + "…" for n in range(len(text), -1, -1) if width(text[:n] + "…") <= letters)
