"""Suggest the command-line options that would use a file's unused columns."""

import re
import shlex
from collections.abc import Collection, Mapping

from firmdyn.core.columns import SIZES
from firmdyn.reading.columns.usual_names import LOGGED, guess_name, hinted_names, looks_real


def column_flag(name: str, theirs: str) -> str:
    return f"--column {name}={shlex.quote(' '.join(theirs.split()))}"


def suggestions(unused: Mapping[str, str], found: Collection[str], nominal: Collection[str] = ()) -> list[str]:
    """Return options such as `--column sales=rev` for the unused columns that look useful.

    `unused` maps each heading to its variable label, or "". A standard column that was `found` gets a suggestion only
    if it looks `nominal` and the file seems to have it in constant prices.
    """
    flags = []
    for heading, label in unused.items():
        names = [*hinted_names(label), *hinted_names(heading)]
        open_names = [name for name in names[:1] if name not in found]
        if looks_real(heading) or looks_real(label):
            open_names += [name for name in names if name in nominal]
        if not open_names:
            continue
        name, guess = open_names[0], guess_name(heading)
        is_logged = (guess and guess.rank == LOGGED) or re.search(r"(?i)(\b|_)(log|ln)(\b|_)", f"{heading} {label}")
        flags.append(column_flag(name, heading) + (f" --logged {name}" if is_logged and name in SIZES else ""))
    if nominal:
        prices = r"(?i)deflator|\b[cp]pi\b|price.?ind|preisindex"
        indices = [heading for heading, label in unused.items() if re.search(prices, f"{heading} {label}")]
        flags += [f"--deflator {shlex.quote(heading)}" for heading in indices]
    return flags
