import re

from firmdyn.core.status import Status, faults_in, joined
from firmdyn.runner.digests import PACKAGE


def test_a_status_is_stored_as_text_and_read_back():
    stored = joined([Status.ON_A_BOUND.because("rho; or more"), None, Status.FITS_BADLY.because("by 0.2: much")])
    assert stored == "on a bound: rho; or more; fits badly: by 0.2: much"
    assert faults_in(stored) == [(Status.ON_A_BOUND, "rho; or more"), (Status.FITS_BADLY, "by 0.2: much")]
    assert [status for status in Status if status.leads(stored)] == [Status.ON_A_BOUND]
    assert joined([]) == "ok"


def test_no_study_spells_a_label_or_parses_a_status():
    spelt = re.compile(rf'"({"|".join(Status)}): |status\)?\.(startswith|split|partition)')
    assert [file.name for file in (PACKAGE / "studies").rglob("*.py") if spelt.search(file.read_text())] == []
