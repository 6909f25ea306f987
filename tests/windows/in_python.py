"""The Python functions, as a script that both systems run in a folder with `my {firms}.csv` and an export."""

import sys
from pathlib import Path

import firmdyn

panel = firmdyn.read("my {firms}.csv", missing=[])
simulated = firmdyn.simulate(firms=1500)
result = firmdyn.estimate(simulated, measures="employment")
paper = firmdyn.estimate(panel, "huber_pfaffermayr", draws=4, age_groups=[], size_classes=[])
assert "was fixed at birth" in result.summary() and result.figures["share"] and len(result.tables["shares"])
comparison = firmdyn.compare("export", "note", names=["one", "other"], out="compared in Python")
assert comparison.summary()
for name, frame in {"headline": result.tidy(), "paper": paper.tidy()}.items():
    frame.to_parquet(Path(f"in_python_{name}.parquet"))
print(sys.platform)
