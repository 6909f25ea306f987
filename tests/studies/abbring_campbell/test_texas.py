import gzip

import numpy as np
import pandas as pd
import pytest

from firmdyn.core.errors import InputError
from firmdyn.studies.abbring_campbell.method.texas.bars import build_bars
from firmdyn.studies.abbring_campbell.method.texas.download import download
from firmdyn.studies.abbring_campbell.method.texas.link import establishments
from firmdyn.studies.abbring_campbell.method.texas.names import has_word
from firmdyn.studies.abbring_campbell.method.texas.options import BAR_WORDS, Steps
from firmdyn.studies.abbring_campbell.method.texas.read import read_returns
from firmdyn.studies.abbring_campbell.model import EXITED, SURVIVED, UNKNOWN
from firmdyn.studies.abbring_campbell.sample import build_sample
from firmdyn.studies.abbring_campbell.settings import recognise
from tests.studies.abbring_campbell.returns import FIRST, filed, portal_text, serving, town, write_monthly

ALL, DROPPED = range(6, 24), None
OPEN, CLOSED = (14, UNKNOWN), (4, EXITED)
"""A bar with sales from month 6 is in the panel from 7 to 20, or to 10 if its last sales are in 11."""


def without(months, *gone):
    return [month for month in months if month not in gone]


def cases():
    """For each situation, its returns and the length and fate of the history that they should give."""

    def bar(number, months, receipts=20_000, **more):
        return filed(number, more.pop("name", f"BAR {number}X"), months, receipts, **more)

    return {
        "stays open": (bar(1, ALL), OPEN),
        "closes": (bar(2, range(6, 12)), CLOSED),
        "files zeros before and after": (bar(3, [4, 5, 12, 13], 0) + bar(3, range(6, 12)), CLOSED),
        "falls below the floor": (bar(4, range(6, 12)) + bar(4, range(12, 24), 3000), CLOSED),
        "is repeated": (bar(5, ALL) + bar(5, [9], lag=3), OPEN),
        "is amended to zero": (bar(6, ALL) + bar(6, [9], 0, lag=3), OPEN),
        "is amended from zero": (bar(7, without(ALL, 9)) + bar(7, [9], 0) + bar(7, [9], lag=4), OPEN),
        "files late": (bar(8, without(ALL, 9)) + bar(8, [9], lag=7), OPEN),
        "has not filed the last months": (bar(9, range(6, 22)), OPEN),
        "skips a return": (bar(10, without(ALL, 10)), (3, SURVIVED)),
        "changes owner": (bar(11, range(6, 12)) + bar(111, range(11, 24), address="11 Main Street"), OPEN),
        "changes owner and gains a suite": (
            bar(12, range(6, 12)) + bar(112, range(12, 24), name="BAR 12X LLC", address="12 MAIN ST STE B"),
            OPEN,
        ),
        "has its permit padded": (bar(13, range(6, 12)) + bar(13, range(12, 24), permit="MB000013   "), OPEN),
        "moves": (bar(14, range(6, 12)) + bar(14, range(12, 24), address="7 ELM ST"), OPEN),
        "is renamed": (bar(15, range(6, 12)) + bar(15, range(12, 24), name="STEAKHOUSE"), OPEN),
        "is assessed after closing": (bar(16, range(6, 12)) + bar(16, [12, 13], tax=2999.99, lag=2), CLOSED),
        "has its best month copied": (bar(17, range(6, 12)) + bar(17, [12], tax=20_165 * 0.067, lag=2), CLOSED),
        "is assessed to the end": (bar(18, range(6, 12)) + bar(18, range(12, 24), tax=2999.99, lag=2), (5, UNKNOWN)),
        "is assessed before opening": (
            bar(19, [4], tax=2999.99, lag=2) + bar(19, [4, 5], 0, lag=3) + bar(19, ALL),
            OPEN,
        ),
        "may have opened unfiled": (bar(20, [5], tax=2999.99, lag=2) + bar(20, ALL), DROPPED),
        "shuts for a month": (bar(21, without(ALL, 9)) + bar(21, [9], 0), DROPPED),
        "returns in an incomplete month": (bar(22, [*range(6, 12), 24]) + bar(22, range(12, 24), 0), DROPPED),
        "was idle when the files begin": (bar(23, range(6), 0) + bar(23, ALL), DROPPED),
        "has an old return published late": (bar(24, [-9], lag=20) + bar(24, ALL), DROPPED),
        "opens too near the start": (bar(25, range(2, 24)), DROPPED),
        "is a branch": (bar(26, ALL, name="THE OLD TAVERN #2"), DROPPED),
        "serves food": (bar(27, ALL, name="CAFÉ BAR"), DROPPED),
        "has a zero filed under another bar's address": (
            bar(29, [4, 5], 0, address="1 MAIN ST") + bar(29, range(6, 12)),
            CLOSED,
        ),
        "follows an idle permit at its address": (
            bar(30, range(6), 0) + bar(130, ALL, address="30 MAIN ST"),
            DROPPED,
        ),
        "files the same sum, once late": (bar(28, range(6, 11), tax=900) + bar(28, [11], tax=900, lag=2), CLOSED),
    }


def histories(panel):
    sample = build_sample(panel, horizon=24)[0]
    return {firm: (len(rows), rows["fate"].iloc[0]) for firm, rows in sample.groupby("firm")}


@pytest.fixture(scope="module")
def monthly(tmp_path_factory):
    rows = town(size=400) + [row for returns, _ in cases().values() for row in returns]
    return read_returns(write_monthly(rows, tmp_path_factory.mktemp("returns")))


@pytest.fixture(scope="module")
def found(monthly):
    return histories(build_bars(monthly, Steps()).panel)


@pytest.mark.parametrize("case", cases())
def test_no_false_birth_or_exit_for_a_bar_that(case, found):
    returns, expected = cases()[case]
    assert found.get(returns[0]["permit"]) == expected


def test_nothing_else_is_born_and_the_ledger_adds_up(monthly, found):
    assert len(found) == sum(expected is not None for _, expected in cases().values())
    bars = build_bars(monthly, Steps())
    assert bars.ledger["rows_left"].iloc[0] - bars.ledger["rows_dropped"].sum() == len(bars.panel)
    assert bars.ledger.set_index("rule")["firms_dropped"]["Founded by a chain"] == 1
    assert "complete from 2015-01 to 2016-12" in bars.notes[1]


def test_part_months_can_be_kept(monthly):
    assert histories(build_bars(monthly, Steps(part_months="keep")).panel)["MB000002"] == (6, EXITED)


def from_portal(rows, tmp_path, **steps):
    (tmp_path / "export.csv").write_text(portal_text(rows))
    return build_bars(read_returns([tmp_path / "export.csv"]), Steps(**steps))


def test_a_half_filed_last_month_and_a_missing_file_make_no_exits(tmp_path):
    rows = town() + filed(1, "NEW BAR", range(8, 23), begin="09/01/2015")
    rows = [row for index, row in enumerate(rows) if row["month"] != 3 and (row["month"] < 23 or index % 48 < 24)]
    bars = from_portal(rows, tmp_path)
    assert "complete from 2015-05 to 2016-11" in bars.notes[1] and "A file may be missing" in bars.notes[-1]
    assert histories(bars.panel) == {"MB000001": (13, UNKNOWN)}


def test_a_shutdown_after_the_last_month_drops_nobody(tmp_path):
    rows = filed(1, "NEW BAR", without(ALL, 20), begin="07/01/2015") + filed(1, "NEW BAR", [20], 0, begin="07/01/2015")
    assert histories(from_portal(town() + rows, tmp_path).panel) == {}
    assert histories(from_portal(town() + rows, tmp_path, last_month="2016-08").panel) == {"MB000001": (12, UNKNOWN)}
    with pytest.raises(InputError, match="complete from 2015-01 to 2016-12"):
        from_portal(town(), tmp_path, first_month="2019-01")


def test_part_months_are_prorated_and_sales_are_relative_to_the_county(tmp_path):
    dates = {"begin": "06/21/2015", "end": "09/15/2015"}
    amounts = {5: 3000, 6: 9000, 7: 9000, 8: 4500}
    rows = [row | {"receipts": amounts[row["month"]]} for row in filed(1, "NEW BAR", amounts, county=2, **dates)]
    rows += [row | {"receipts": 36_000} for row in filed(2, "DINER", range(24), county=2)]
    panel = from_portal(town() + rows, tmp_path, fewest_in_county=1).panel.query("firm == 'MB000001'")
    assert panel["month"].tolist() == [6, 7, 8, 9]
    np.testing.assert_allclose(panel["sales"], 9000 / np.sqrt(9000 * 36_000))


def test_an_owner_makes_a_chain_only_with_another_place_at_the_founding(tmp_path):
    new = {"begin": "07/01/2015"}
    rows = filed(1, "A BAR", ALL, owner=900_000, **new) + filed(2, "B BAR", ALL, **new)
    rows += filed(3, "C BAR", range(10, 24), owner=2, begin="11/01/2015") + filed(4, "OLD TAVERN", ALL, **new)
    assert set(histories(from_portal(town() + rows, tmp_path).panel)) == {"MB000002", "MB000004"}


def test_two_owners_of_one_permit_share_a_month(tmp_path):
    rows = filed(1, "A BAR", range(6, 10), begin="07/01/2015", end="10/10/2015")
    rows += filed(1, "A BAR", range(9, 24), owner=2, begin="10/11/2015")
    split = [row | {"receipts": row["receipts"] / 2} if row["month"] == 9 else row for row in rows]
    sales = from_portal(town() + split, tmp_path).panel.query("firm == 'MB000001'")["sales"]
    assert len(sales) == 16
    np.testing.assert_allclose(sales, 1, atol=1e-3)


def test_the_layouts_and_the_api_read_alike(tmp_path):
    rows = filed(1, "A BAR", [0], 12_000)
    (tmp_path / "export.csv").write_text(portal_text(rows).replace("$12000", '"$12,000.00"'), encoding="utf-8-sig")
    (tmp_path / "api.csv.gz").write_bytes(
        gzip.compress(
            b"taxpayer_number,location_name,location_address,location_zip,location_county,tabc_permit_number,"
            b"responsibility_begin_date_yyyymmdd,responsibility_end_date_yyyymmdd,obligation_end_date_yyyymmdd,"
            b"total_receipts\n1,A BAR,1 MAIN ST,78701,1,MB000001,2010-01-01T00:00:00.000,,2015-01-31T00:00:00.000,12000"
        )
    )
    files = [*write_monthly(rows, tmp_path), tmp_path / "export.csv", tmp_path / "api.csv.gz"]
    read = read_returns(files)[["permit", "name", "address", "zip", "county", "month", "receipts"]].round(6)
    assert read.to_numpy().tolist() == [["MB000001", "A BAR", "1 MAIN ST", "78701", "001", FIRST, 12_000]] * 3
    assert recognise(files) == {"tax_returns": {"path": files}}
    (tmp_path / "panel.csv").write_text("firm,year,sales\n1,2000,3\n")
    assert recognise([*files, tmp_path / "panel.csv"]) is None


def test_receipts_before_2014_use_the_old_rate(tmp_path):
    returns = read_returns(write_monthly(filed(1, "A BAR", [-13, -12], tax=1400), tmp_path))
    assert returns["receipts"].tolist() == pytest.approx([1400 / 0.14, 1400 / 0.067])


def test_bars_are_told_by_whole_words():
    names = pd.Series(["Joe's Bar", "TAP-ROOM", "BARBECUE PIT", "AL'S BAR-B-Q", "TAPAS", "REPUBLIC"], dtype="str")
    assert has_word(names, BAR_WORDS).tolist() == [True, True, False, False, False, False]
    assert not has_word(names, []).any()


GOOD = portal_text(filed(1, "A BAR", range(3)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GOOD.replace("$20015", "n/a").encode(), r"bad.csv, row 3, column 10 \(amount\): 'n/a' is not an amount"),
        (GOOD.replace("02/28/2015", "28/02/2015").encode(), r"row 3, column 9 \(period\)"),
        (GOOD[:-25].encode(), r"row 4, column \d+ .* cut short"),
        (GOOD.replace("Total Receipts", "Total").encode(), "lacks the columns totalreceipts"),
        (GOOD.splitlines()[0].encode(), "no returns under the header"),
        (gzip.compress(GOOD.encode())[:-20], "damaged or cut short"),
        (b"firm,year\n1,2000\n", "not Texas mixed-beverage returns"),
        (b"", "not Texas mixed-beverage returns"),
    ],
    ids=range(8),
)
def test_a_faulty_file_is_refused_with_the_place(content, message, tmp_path):
    (tmp_path / "bad.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_returns([tmp_path / "bad.csv"])


BODY = GOOD.encode()
WHOLE, CUT = (200, BODY, len(BODY)), (200, BODY[:-30], len(BODY))
HEADER, A_RETURN, *_ = BODY.splitlines(keepends=True)


def with_returns(count):
    return 200, HEADER + count * A_RETURN, len(HEADER + count * A_RETURN)


def test_a_download_waits_for_an_export_that_is_being_prepared(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(*[(202, b"", 0)] * 5, WHOLE) as (url, asked):
        download(url, tmp_path / "export.csv", pause=0)
    assert ((tmp_path / "export.csv").read_bytes(), len(asked)) == (BODY, 6)


def test_a_reply_is_cut_at_the_limit_that_its_address_names(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(with_returns(1000), with_returns(1500)) as (url, _):
        download(f"{url}?$limit=1500", tmp_path / "whole.csv")
        with pytest.raises(InputError, match="limit of 1,500 rows"):
            download(f"{url}?%24limit=1500", tmp_path / "cut.csv")
    assert [file.name for file in tmp_path.iterdir()] == ["whole.csv"]


def test_a_download_is_tried_again_after_a_cut_or_a_busy_server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(CUT, (503, b"", 0), WHOLE) as (url, asked):
        download(url, tmp_path / "export.csv", pause=0)
    assert ((tmp_path / "export.csv").read_bytes(), len(asked)) == (BODY, 3)


@pytest.mark.parametrize(
    ("reply", "tries", "message"),
    [
        (CUT, 3, "was cut"),
        ((500, b"", 0), 3, "replied 500"),
        ((404, b"", 0), 1, "replied 404"),
        ((200, b"<html>", 6), 1, "not a CSV file"),
        ((200, BODY, None), 1, "did not mark the end"),
        (with_returns(0), 1, "a header and no returns"),
        (with_returns(1000), 1, r"limit of 1,000 rows. Add or raise `\$limit"),
        ((202, b"", 0), 23, "still preparing"),
    ],
    ids=range(8),
)
def test_a_failed_download_leaves_no_file(reply, tries, message, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(reply) as (url, asked), pytest.raises(InputError, match=message) as raised:
        download(f"{url}?token=private", tmp_path / "export.csv", pause=0)
    assert (list(tmp_path.iterdir()), len(asked)) == ([], tries)
    assert "private" not in str(raised.value)


def test_the_real_files_show_no_wave_of_births_or_exits(public_data):
    returns = read_returns(sorted((public_data / "texas").iterdir()))
    assert (len(returns), returns["permit"].nunique()) == (434_668, 18_741)
    assert establishments(returns)[["MB114673", "MB116519"]].nunique() == 2
    bars = build_bars(returns, Steps())
    assert "complete from 2014-08 to 2016-10" in bars.notes[1]
    months = (12 * bars.panel["year"] + bars.panel["month"]).groupby(bars.panel["firm"])
    for ends in (months.min(), months.max()):
        assert ends.value_counts().iloc[1] < 0.02 * len(ends)
