import pandas as pd
import pytest

from firmdyn.core.resources import published
from firmdyn.studies.huber_pfaffermayr.exhibits.comparison import rejection_rates
from firmdyn.studies.huber_pfaffermayr.method.monte_carlo import count_rejections

PRINTED = published("huber_pfaffermayr")["table_1"]


@pytest.mark.parametrize(("rate", "expected"), [(0.405, "agrees"), (0.418, "within 0.02"), (0.43, "differs")])
def test_verdict_on_a_rate_published_as_0_400(rate, expected):
    cell = {"firms": 1000, "change": -0.05, "sides": "two-sided", "test": "wald_variance"}
    shard = cell | {"rejections": round(rate * 10_000), "defined": 10_000, "replications": 10_000}
    (row,) = rejection_rates(pd.DataFrame([shard, shard]), PRINTED).itertuples()
    assert (row.published, row.rate, row.verdict) == (0.4, rate, expected)
    assert row.std_error == pytest.approx(0.0035, abs=1e-4)


@pytest.mark.slow
def test_table_1_is_reproduced():
    rates = rejection_rates(count_rejections(20011, range(20_000)), PRINTED).dropna()
    print(rates[rates["verdict"] != "agrees"].to_string())
    assert len(rates) == 216
    assert rates["is_close"].mean() >= 0.95
