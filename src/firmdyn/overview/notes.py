"""Print a note that several exhibits share only under the first of them, and link to it from the others."""

import re
from collections import Counter

_NOTE = re.compile(
    r'<p class="(?P<kind>note|warning)"(?: data-short="(?P<short>[^"]*)")?>(?P<mark><sup>\w+</sup> )?(?P<text>.*?)</p>',
    re.DOTALL,
)


def said_once(page: str) -> str:
    counts = Counter(note["text"] for note in _NOTE.finditer(page))
    numbers: dict[str, int] = {}

    def shown(note: re.Match[str]) -> str:
        kind, short, text, mark = note["kind"], note["short"], note["text"], note["mark"] or ""
        if counts[text] == 1:
            return note[0]
        if text not in numbers:
            number = numbers[text] = len(numbers) + 1
            return f'<p class="{kind}" id="note-{number}">{mark}<b>Note {number}.</b> {text}</p>'
        number = numbers[text]
        link = f'<a href="#note-{number}">{f"{short} (note {number})" if short else f"Note {number}"}</a>'
        return f'<p class="{kind if mark else "see"}">{mark}{link}</p>'

    return _NOTE.sub(shown, page)
