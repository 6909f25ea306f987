"""The released files as the `acro` package stores its outputs, which is what the SACRO viewer opens."""

import json
import re
import shutil
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from firmdyn import __version__
from firmdyn.core.options.disclosure import Disclosure
from firmdyn.core.storage import content_digest, write_text
from firmdyn.disclosure.folder.parts import Released

FORMAT = "1.0.2"
"""The version of `acro` whose format this is."""


def _status(file: Path, part: Released | None) -> tuple[str, str]:
    if part is None:
        return "review", "review: made from the other outputs and the config"
    if part.study is None:
        return "pass", "pass: no firm of the data is behind it"
    said = "".join(f"; {rule}: {count} of the study's cells suppressed" for rule, count in part.failures().items())
    if part.study.is_supplied or not part.study.release.samples or any(one.is_unscreened for one in part.verdicts):
        return "review", f"review: some numbers are screened only by what they state{said}"
    return (
        ("review", f"review: a figure of screened points{said}")
        if file.parent.name == "figures"
        else ("pass", f"pass{said}")
    )


def _write_risk_profile(rules: Disclosure, folder: Path) -> None:
    """Write the rules under the names that `acro` gives them. Its viewer shows them as the risk profile."""
    profile = {
        "safe_threshold": rules.min_firms,
        "safe_dof_threshold": rules.min_freedom,
        "safe_nk_n": rules.largest,
        "safe_nk_k": rules.top_two_share,
        "safe_pratio_p": rules.p_percent / 100,
        "check_missing_values": False,
        "survival_safe_threshold": rules.min_firms,
        "zeros_are_disclosive": False,
    }
    write_text(json.dumps(profile, indent=4), folder / "config.json")


def write_results(files: list[str], parts: Mapping[str, Released], out: Path, folder: Path) -> None:
    """One output for each exhibit. The viewer wants its files beside `results.json`, so they are copied there."""
    owners = {file: part for part in parts.values() for file in part.files}
    exhibits: dict[Path, list[str]] = defaultdict(list)
    for file in files:
        exhibits[Path(file).with_suffix("")].append(file)
    outputs: dict[str, Any] = {}
    now, names = datetime.now().isoformat(), ["results.json"]
    for number, (stem, own) in enumerate(exhibits.items()):
        uid = f"output_{number}_" + re.sub(r"[^A-Za-z0-9_]+", "_", "_".join(stem.parts[-3:]))[-80:]
        copies = [shutil.copyfile(out / file, folder / f"{uid}{Path(file).suffix}").name for file in own]
        status, summary = _status(stem, owners.get(own[0]))
        outputs[uid] = {
            **{"uid": uid, "status": status, "type": "custom", "properties": {}},
            **{"files": [{"name": name, "sdc": {}} for name in copies], "outcome": {}},
            **{"command": "firmdyn export", "summary": summary, "timestamp": now},
            **{
                "comments": [
                    f"In release.zip: {', '.join(own)}. Rejecting it here does not take it out of that archive."
                ],
                "exception": None,
                "fair": {},
            },
        }
        names += copies
    tool = {"@type": "SoftwareApplication", "name": "firmdyn", "version": __version__}
    write_text(json.dumps({"version": FORMAT, "tool": tool, "results": outputs}, indent=2), folder / names[0])
    for name in names:
        write_text(content_digest(folder / name), folder / "checksums" / f"{name}.txt")
