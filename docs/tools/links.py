"""A MkDocs hook. The pages link to files of the clone, which the site does not hold, so there such a link is text.

A link to a file that does not exist is left alone, and the strict build then refuses it.
"""

import re
from pathlib import Path

_OUTSIDE = re.compile(r"\[([^\]]+)\]\(\.\./([^)#]+)[^)]*\)")


def on_page_markdown(markdown, config, **_):
    root = Path(config.docs_dir).parent

    def as_text(link):
        text, path = link.groups()
        if not (root / path).exists():
            return link[0]
        return text if path in text else f"{text} (`{path}`)"

    return _OUTSIDE.sub(as_text, markdown)
