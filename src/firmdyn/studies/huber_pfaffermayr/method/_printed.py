"""The paper's Tables 2 and 3, by the names of this study's groups and terms."""

from typing import Any

from firmdyn.core.settings import Published
from firmdyn.panel.groups import EVERYONE
from firmdyn.studies.huber_pfaffermayr.sample import age_labels, group_name
from firmdyn.studies.huber_pfaffermayr.settings import AGE_GROUPS

SECTORS = ("manufacturing", "services")


def printed_groups(published: Published) -> dict[str, dict[str, dict[str, Any]]]:
    """For each of the two tables and each of its groups, the printed numbers by term."""
    return {
        table: {
            block if age == EVERYONE else group_name(block, age): dict(
                zip(published[table]["columns"], row, strict=True)
            )
            for block in (EVERYONE, *SECTORS)
            for age, row in published[table][block].items()
        }
        for table in ("table_2", "table_3")
    }


def sector_cohorts(published: Published) -> list[dict[str, Any]]:
    """The age cohorts of manufacturing and of services, in the form of the published `cohorts`."""
    printed = printed_groups(published)
    return [
        printed["table_3"][group]
        | {term: printed["table_2"][group][term] for term in ("firms", "mean_initial")}
        | {"ages": cohort["ages"], "sector": sector, "group": group}
        for sector in SECTORS
        for age, cohort in zip(age_labels(AGE_GROUPS), published["cohorts"], strict=False)
        for group in [group_name(sector, age)]
    ]
