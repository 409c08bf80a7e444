"""One project from a cold start, a batch of projects, long lists, and a ledger as it grows."""

import re
import shutil
import sys
from functools import partial
from pathlib import Path

import xlsxwriter
from measure import MRV, afresh, row, run, side_by_side

EXAMPLES = Path(__file__).parents[2] / "examples"
PROJECT = EXAMPLES / "jcm-cement-whr.toml"
BATCH = 10_000

PLAIN_SCRIPT = """
import hashlib, sqlite3, sys, tomllib
db = sqlite3.connect("peer.db")
db.execute("CREATE TABLE files (id TEXT, hash TEXT, content BLOB)")
for name in sys.argv[1:]:
    with open(name, "rb") as file:
        data = file.read()
    project = tomllib.loads(data.decode())
    db.execute("INSERT INTO files VALUES (?, ?, ?)", (project["id"], hashlib.sha256(data).hexdigest(), data))
db.commit()
"""


def calc_afresh(folder, *files):
    return afresh([*MRV, "calc", *files, "--ledger", "new.db"], folder, "new.db")


def cold_start(folder):
    with xlsxwriter.Workbook(folder / "sum.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, [74000, 1.85, 366, 0.5664])
        sheet.write_formula(4, 0, "=(A1-A2*24*A3)*A4", None, "")
    office = [
        "soffice",
        f"-env:UserInstallation={(folder / 'office').as_uri()}",
        "--headless",
        "--convert-to",
        "csv",
        "sum.xlsx",
    ]
    run(office, folder)  # the first start makes its profile, which is not counted
    ours, metered, theirs = side_by_side(
        lambda: calc_afresh(folder, PROJECT),
        lambda: calc_afresh(folder, EXAMPLES / "metered-solar.toml"),
        lambda: afresh(office, folder, "sum.csv"),
        times=9,
    )
    assert (folder / "sum.csv").read_text().split()[-1] == "32709.37344"
    return [
        row("One project, cold start", ours, "LibreOffice recalculating the same sum", theirs, 0.2),
        row("One project with a small meter file", metered, "the same", theirs, 0.6),
    ]


def write_projects(folder, first, example=PROJECT):
    text = example.read_text(encoding="utf-8")
    names = [f"{number}.toml" for number in range(BATCH)]
    for number, name in enumerate(names, first):
        own = re.sub('(?m)^id = ".*"', f'id = "project-{number}"', text)
        own = re.sub(r'([\d,]+) ([MG]Wh)"', rf'\1.{number:06} \2"', own, count=1)
        (folder / name).write_text(own, encoding="utf-8")
    return names


def batch(folder):
    names = write_projects(folder, 0, EXAMPLES / "jmrv-renewable.toml")
    ours, theirs = side_by_side(
        lambda: calc_afresh(folder, *names),
        lambda: afresh([sys.executable, "-c", PLAIN_SCRIPT, *names], folder, "peer.db"),
        times=3,
    )
    return [
        row(
            "10,000 project files with three rules, in one `mrv calc`",
            ours,
            "a script that parses, hashes and inserts them",
            theirs,
            6,
        )
    ]


def fuel_list(folder, count):
    (folder / f"{count}.csv").write_text(
        "fuel,consumption (t)\n" + "".join(f"diesel,0.{n + 1:06}\n" for n in range(count))
    )
    text = (EXAMPLES / "acm0012.toml").read_text(encoding="utf-8")
    (folder / f"{count}.toml").write_text(
        text.replace("[inputs]", f'[inputs]\nfuels = {{ rows = "{count}.csv" }}'), "utf-8"
    )
    return f"{count}.toml"


def long_lists(folder):
    """The grid has as many stations, units and years as India's."""
    years = range(2020, 2025)
    lines = ["name,unit,type,commissioned," + ",".join(f"{year} GWh,{year} tCO2" for year in years)]
    for n in range(2510):
        gwh = (n % 97 + 1.23456) * (20 if n < 540 else 9) * (1 if n % 2 else 0.2)
        figures = f"{gwh:.5f},{gwh * 950 * (n % 2):.5f}" if n < 1000 else ","
        built = "" if n < 540 else f"{2024 - (n - 540) // 40}-{n % 12 + 1:02}-{n % 28 + 1:02}"
        lines.append(f"P{n},{int(n >= 540)},{'coal' if n % 2 else 'hydro'},{built}," + ",".join([figures] * 5))
    (folder / "plants.csv").write_text("\n".join(lines))
    (folder / "grid.toml").write_text(
        f'plants = {{ rows = "plants.csv", where = {{ unit = 0 }}, for_each = {{ year = {[*years]} }}, '
        'columns = { generation = "{year} GWh", emissions = "{year} tCO2" } }\n'
        'units = { rows = "plants.csv", where = { unit = 1 }, '
        'columns = { generation = "2024 GWh", emissions = "2024 tCO2" } }'
    )
    shutil.copy(EXAMPLES / "grid" / "wind.toml", folder)
    files = fuel_list(folder, 20_000), fuel_list(folder, 2000), "wind.toml", PROJECT
    long, short, grid, one = side_by_side(*(partial(calc_afresh, folder, file) for file in files), times=3)
    return [
        row("A list of 20,000 fuels", long, "of 2,000", short, 12),
        row("A grid of 2,510 stations and units, over five years", grid, "one small project", one),
    ]


def as_plan(folder, example, years):
    """The example from July, with each amount as a figure per year that falls a little."""
    text = (EXAMPLES / f"{example}.toml").read_text(encoding="utf-8")
    text = re.sub("(?m)^period = .*", f"period = {{ start = 2025-07-01, end = {2025 + years}-06-30 }}", text)
    text = re.sub("(?m)^stage = .*", 'stage = "planned"', text)
    text = re.sub("(?m)^project_years = .*", "project_years = 30", text)
    text = re.sub(r"(?m)^(equipment_lifetime_end = ).*", r"\g<1>2060-12-31", text)
    amounts = "generated|consumed|supplied|consumption|treated|steam|emissions|estimate|project = { quantity"
    falling = r'value = "\2/yr", yearly_change = "-0.5 %"'
    text = re.sub(rf'({amounts}) = "([^"]*)"', rf"\1 = {{ {falling} }}", text)
    text = re.sub(r'(generated) = { value = "([^"/]*)"', rf"\1 = {{ {falling}", text)
    (folder / f"{example}-{years}.toml").write_text(text, encoding="utf-8")
    return f"{example}-{years}.toml"


def thirty_years(folder):
    rows = []
    for example in ("jmrv-renewable", "acm0012", "jmrv-waste"):
        plans = (as_plan(folder, example, years) for years in (30, 1))
        thirty, one = side_by_side(*(partial(calc_afresh, folder, plan) for plan in plans), times=5)
        rows.append(row(f"A plan for thirty years, {example}", thirty, "for one year", one, 3))
    return rows


def large_ledger(folder):
    for tenth in range(10):
        run([*MRV, "calc", *write_projects(folder, tenth * BATCH), "--ledger", "large.db"], folder)
        if not tenth:
            shutil.copy(folder / "large.db", folder / "small.db")
    rows = []
    for command in (["verify"], ["replay", "--all"]):
        small, large, small_again = (
            run([*MRV, *command, "--ledger", name], folder) for name in ("small.db", "large.db", "small.db")
        )
        small = small._replace(seconds=(small.seconds + small_again.seconds) / 2)
        work = f"`mrv {' '.join(command)}` on 100,000 entries"
        rows.append(row(work, large, "on 10,000", small, 11, most_megabytes=round(1.25 * small.megabytes)))
    full, empty = side_by_side(
        lambda: run([*MRV, "calc", PROJECT, "--ledger", "large.db"], folder),
        lambda: calc_afresh(folder, PROJECT),
        times=9,
    )
    return [row("One more entry in a ledger of 100,000", full, "in an empty ledger", empty, 1.2), *rows]
