"""Made-up tax returns in both layouts, and a server that hands them out."""

import calendar
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

FIRST = 12 * 2015
HEADER = (
    "Taxpayer Number,Location Name,Location Address,Location Zip,Location County,TABC Permit Number,"
    "Responsibility Begin Date,Responsibility End Date,Obligation End Date,Total Receipts"
)


def filed(number, name, months, receipts=20_000, *, lag=1, **more):
    """A permit's returns for these months, counted from January 2015. Receipts differ a little from month to month."""
    permit = {"permit": f"MB{number:06}", "name": name, "address": f"{number} MAIN ST", "owner": number, "county": 1}
    return [
        permit | {"month": t, "lag": lag, "receipts": receipts + 15 * t * bool(receipts), "begin": "", "end": ""} | more
        for t in months
    ]


def town(months=24, size=60):
    """Restaurants and one bar that are there throughout."""
    others = [row for number in range(size) for row in filed(900_000 + number, f"CAFE {number}X", range(months))]
    return others + filed(800_000, "OLD TAVERN", range(months))


def write_monthly(rows, folder):
    files = {}
    for row in rows:
        (year, month), out = divmod(FIRST + row["month"], 12), divmod(FIRST + row["month"] + row["lag"], 12)
        tax = row.get("tax", row["receipts"] * 0.067)
        cells = [row["permit"], row["name"], row["address"], "AUSTIN", "TX", "78701", f"{row['county']:03}", " "]
        line = ",".join(f'"{cell}"' for cell in [*cells, f"{year}/{month + 1:02}"]) + f", {tax:012.2f}\r\n"
        files.setdefault(folder / f"MIXEDBEV_{out[1] + 1:02}_{out[0]}.CSV", []).append(line)
    for path, lines in files.items():
        path.write_bytes("".join(lines).encode("cp1252"))
    return sorted(files)


def portal_text(rows):
    lines = [HEADER]
    for row in rows:
        year, month = divmod(FIRST + row["month"], 12)
        due = f"{month + 1:02}/{calendar.monthrange(year, month + 1)[1]}/{year}"
        place = [row["owner"], row["name"], row["address"], 78701, row["county"], row["permit"]]
        cells = [*place, row["begin"] or "01/01/2010", row["end"], due, f"${row['receipts']:.0f}"]
        lines.append(",".join(map(str, cells)))
    return "\n".join(lines) + "\n"


@contextmanager
def serving(*replies):
    """Yields a local address and the requests so far. A reply is a status, a body, and the length that it claims."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, length = replies[min(len(asked), len(replies) - 1)]
            asked.append(self.path)
            self.send_response(status)
            if length is not None:
                self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/rows.csv", asked
        finally:
            server.shutdown()
