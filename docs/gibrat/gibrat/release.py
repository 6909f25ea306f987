"""The aggregates that may leave the office."""

from firmdyn.disclosure.declaration import Aggregate, Release

RELEASE = Release(tables={"estimates": Aggregate(), "dropped": Aggregate()})
