"""Spreadsheets in and files out, over HTTP."""

import pytest

from formats.views.catalogue import XLSX
from harness.workbooks import workbook

ROWS = [["ID", "Duration", "Crash time", "Cost per day", "Owner"], ["A", 5, 3, 10, "Ana"]]
CSV = "\n".join(",".join(map(str, row)) for row in ROWS)
FIELDS = {"indirect_cost_per_period": 11, "reference": "R", "due": 4, "penalty_per_period": 1}


@pytest.mark.parametrize(
    "sent",
    [
        {"data": CSV, "headers": {"Content-Type": "text/csv"}, "params": FIELDS},
        {
            "data": CSV.replace(",", "\t").encode("utf-16"),
            "headers": {"Content-Type": "text/tab-separated-values"},
            "params": FIELDS,
        },
        {"data": workbook(S=ROWS), "headers": {"Content-Type": XLSX}, "params": FIELDS},
        {"files": {"file": ("plan.csv", workbook(S=ROWS))}, "data": FIELDS},
    ],
    ids=["csv", "tsv", "xlsx", "multipart"],
)
def test_uploads(client, sent):
    job = client.final(client.post("/v1/sweeps", **sent).headers["Location"])
    assert (job["reference"], job["optimum"]["total_cost"]) == ("R", 53)
    assert "Owner" in job["warnings"][0]


def test_validate_shows_the_columns_and_queues_nothing(client):
    found = client.post("/v1/validate?reference=unsent", files={"file": CSV}).json()
    assert [column["field"] for column in found["sheets"][0]["columns"]] == [
        "id",
        "normal_duration",
        "crash_duration",
        "cost_slope",
        None,
    ]
    assert client.read("/v1/sweeps", reference="unsent")["jobs"] == []
    (error,) = client.post(
        "/v1/validate", files={"file": workbook(S=[ROWS[0], ["A", "x"]])}
    ).json()["errors"]
    assert (error["sheet"], error["row"], error["column"], error["header"]) == (
        "S",
        2,
        "B",
        "Duration",
    )


@pytest.mark.parametrize(
    ("view", "media_type", "start"),
    [
        ("curve?format=csv", "text/csv", b"duration,direct_cost"),
        ("schedules/50?format=csv", "text/csv", b"id,name,duration"),
        ("schedules?format=csv", "text/csv", b"project_duration,id"),
        ("crash-plan?format=csv", "text/csv", b"project_duration,direct_cost"),
        ("s-curve?format=csv", "text/csv", b"time,early_cost"),
        ("workbook", XLSX, b"PK"),
        ("report", "text/html", b"<!doctype html>"),
        ("charts/bars.svg?duration=60&only=critical", "image/svg+xml", b"<svg"),
    ],
)
def test_downloads(client, paper, view, media_type, start):
    reply = client.get(f"{paper}/{view}")
    assert reply.headers["Content-Type"].startswith(media_type)
    assert reply.content.startswith(start)
    assert reply.headers["Content-Security-Policy"].startswith("default-src 'none'")


def test_csv_by_accept_header_and_the_template(client, paper):
    assert client.get(f"{paper}/curve", headers={"Accept": "text/csv"}).text.count("\n") == 26
    assert client.get("/v1/template").content.startswith(b"PK")
