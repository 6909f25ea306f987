"""One panel, and the many ways in which people save it."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import rdata


def clean_panel(seed=0, firms=14):
    rng = np.random.default_rng(seed)
    rows = [
        (f"{7 * firm:05}", year, ["Café", "R&D; 50%", "03"][firm % 3])
        for firm in range(1, firms + 1)
        for year in range(2010 + firm % 2, 2015 - firm % 3)
    ]
    panel = pd.DataFrame(rows, columns=["firm", "year", "industry"])
    panel["employment"] = np.ceil(rng.lognormal(5, 2, len(panel)))
    panel["sales"] = rng.lognormal(8, 2, len(panel)).round(2)
    panel.loc[3, "sales"] = np.nan
    return panel


def text(panel, *, delimiter=",", decimal=".", thousands="", missing="", title=False, footer=False, gaps=False,
         newline="\n", pad=False, shout=False, year="{}"):  # fmt: skip
    def number(value, digits):
        written = f"{value:,.{digits}f}".translate({ord(","): thousands, ord("."): decimal})
        return missing if np.isnan(value) else written

    def line(cells):
        return delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in cells)

    lines = [line(f" {name.upper()} " if shout else name for name in panel)]
    for at, row in enumerate(panel.itertuples()):
        firm = row.firm + "  " * (pad and row.year % 2)
        lines.append(line([firm, year.format(row.year), row.industry, number(row.employment, 0), number(row.sales, 2)]))
        lines += ["", delimiter * 4] * (gaps and at == 5)
    above, below = ["Firms, 2010 to 2014", ""] * title, ["", "Source: the register, 2015", "(c) 2015"] * footer
    return newline.join([*above, *lines, *below]) + newline


def wide(panel):
    table = panel.pivot(index=["firm", "industry"], columns="year")
    return table.set_axis([f"{name}_{year}" for name, year in table], axis=1).reset_index()


def objects(panel):
    return panel.astype({"firm": object, "industry": object})


def _zip(panel, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/firms.csv", text(panel))
        archive.writestr("__MACOSX/._firms.csv", "junk")
        archive.writestr("README.txt", "About the data")


def _workbook(panel, path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"Notes": ["none"]}).to_excel(book, sheet_name="About", index=False)
        panel.to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
        book.sheets["Data"]["A1"] = "Firms"


def _sheet_a_year(panel, path):
    with pd.ExcelWriter(path) as book:
        for year, rows in panel.groupby("year"):
            rows.drop(columns="year").to_excel(book, sheet_name=str(year), index=False)


def _file_a_year(panel, path):
    for year, rows in panel.groupby("year"):
        rows = rows.drop(columns="year").rename(columns=str.upper if year % 2 else str.lower)
        rows.to_csv(str(path).replace("*", str(year)), index=False)


def _stata_dates(form):
    def write(panel, path):
        dated = objects(panel).assign(year=pd.to_datetime(panel["year"].astype(str) + "-12-31"))
        dated.to_stata(path, write_index=False, convert_dates={"year": form}, version=118)

    return write


def _encoded(panel, path):
    categories = panel.astype({"firm": "category", "year": "category", "industry": "category"})
    labels = {
        name: dict(enumerate(map(str, categories[name].cat.categories), 1)) for name in ("firm", "year", "industry")
    }
    codes = panel.assign(**{name: categories[name].cat.codes + 1 for name in labels})
    codes.to_stata(path, write_index=False, value_labels=labels, version=118)


def _extended_missing(panel, path):
    marked = objects(panel).assign(sales=panel["sales"].astype(object).fillna("a"))
    pyreadstat.write_dta(marked, path, missing_user_values={"sales": ["a"]})


def _spss_missing(panel, path):
    pyreadstat.write_sav(objects(panel).fillna({"sales": 7777.0}), path, missing_ranges={"sales": [7777.0]})


WRITERS = {
    "firms.csv": lambda panel, path: panel.to_csv(path, index=False),
    "indexed.csv": lambda panel, path: panel.astype({"year": float}).to_csv(path),
    "firms.tsv": lambda panel, path: panel.to_csv(path, sep="\t", index=False),
    "r_table.txt": lambda panel, path: panel.set_axis(range(1, len(panel) + 1)).to_csv(
        path, sep=" ", index_label=False, na_rep="NA", quoting=2
    ),
    "firms.csv.gz": lambda panel, path: path.write_bytes(gzip.compress(text(panel).encode())),
    "firms.zip": _zip,
    "firms.parquet": lambda panel, path: panel.to_parquet(path),
    "categories.parquet": lambda panel, path: panel.astype({"firm": "category", "employment": "Int32"}).to_parquet(
        path
    ),
    "partitioned": lambda panel, path: panel.to_parquet(path, partition_cols=["year", "industry"], index=False),
    "firms.feather": lambda panel, path: panel.reset_index(drop=True).to_feather(path),
    "firms.dta": lambda panel, path: objects(panel).to_stata(path, write_index=False, version=118),
    "old.dta": lambda panel, path: objects(panel).to_stata(path, write_index=False, version=114),
    "firms.dta.gz": lambda panel, path: objects(panel).to_stata(path, write_index=False, version=118),
    **{f"{form}.dta": _stata_dates(form) for form in ("td", "tc", "tm", "tq", "ty")},
    "encoded.dta": _encoded,
    "extended.dta": _extended_missing,
    "firms.sav": _spss_missing,
    "firms.xpt": lambda panel, path: pyreadstat.write_xport(objects(panel), path),
    "firms.xlsx": _workbook,
    "years.xlsx": _sheet_a_year,
    "wide.xlsx": lambda panel, path: wide(panel).to_excel(path, index=False),
    "wide.csv": lambda panel, path: wide(panel).to_csv(path, index=False),
    "firms.rds": lambda panel, path: rdata.write_rds(path, objects(panel).reset_index(drop=True)),
    "firms.rda": lambda panel, path: rdata.write_rda(path, {"firms": objects(panel).reset_index(drop=True), "n": 3}),
    "firms_*.csv": _file_a_year,
}
