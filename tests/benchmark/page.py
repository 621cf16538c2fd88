"""Times the live page in a real Chromium, from a save until the grid shows it.

    python tests/benchmark/page.py [ITEMS [ROWS]]

The exit status is 1 if any save takes more than a second. It needs Chromium, Playwright and openpyxl.
"""

import contextlib
import csv
import io
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import openpyxl
from banks import write_bank
from playwright.sync_api import sync_playwright

TARGET_SECONDS = 1.0
SAVES = 8
_PAUSE_SECONDS = 0.6  # so that a save meets the search for a form that the last one started
_PATIENCE_MILLISECONDS = 300_000
_ONLY_LOOPBACK = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
_EDITED_CELL = "#cell-2-3"
_SHOWS = "([cell, text]) => document.querySelector(cell)?.textContent === text"


def as_csv(sheets):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(sheets["constraints"])
    return text.getvalue().encode()


def as_workbook(sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(with_numbers(row))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def with_numbers(row):
    return [float(cell) if cell.removeprefix("-").replace(".", "", 1).isdigit() else cell for cell in row]


# For each layout: its file, how that is written, and the tables in it. The other tables are CSV files beside it.
LAYOUTS = {
    "CSV files": ("constraints.csv", as_csv, ["constraints"]),
    "a workbook, and the bank beside it": ("blueprint.xlsx", as_workbook, ["constraints"]),
    "one workbook with the bank in it": ("all.xlsx", as_workbook, ["constraints", "items", "pool"]),
}


def versions(folder, write, tables):
    """Contents of the file, each with a new first row. Every other one has a misspelt column."""
    sheets = {}
    for table in tables:
        with (folder / f"{table}.csv").open(newline="", encoding="utf-8") as file:
            sheets[table] = list(csv.reader(file))
    header, *rows = sheets["constraints"]
    for number in range(SAVES + 1):
        condition = f"{'INDXE' if number % 2 else 'INDEX'} > {number}"
        edited = [header, ["EDITED", "Number", "Item", condition, "1", "Inf"], *rows]
        yield condition, write(sheets | {"constraints": edited})


@contextlib.contextmanager
def watching(blueprint):
    command = [sys.executable, "-m", "tdcompiler", "watch", str(blueprint), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def save_seconds(page, blueprint, contents):
    """Save each content as a spreadsheet does, by a temporary file and a rename, and give the time that each took."""
    (condition, content), *later = contents
    blueprint.write_bytes(content)
    seconds = []
    with watching(blueprint) as address:
        page.goto(address)
        page.wait_for_selector(f'{_EDITED_CELL}:text-is("{condition}")')
        for condition, content in later:
            time.sleep(_PAUSE_SECONDS)
            draft = blueprint.with_name("draft.tmp")
            draft.write_bytes(content)
            start = time.perf_counter()
            draft.replace(blueprint)
            page.wait_for_function(_SHOWS, arg=[_EDITED_CELL, condition])
            seconds.append(time.perf_counter() - start)
            if ("INDXE" in condition) != (page.get_attribute(_EDITED_CELL, "class") == "error"):
                raise RuntimeError(f"the page's marks are not those of {condition}")
    return seconds


def main(items=10_000, rows=1_000):
    slowest = 0.0
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=program, args=_ONLY_LOOPBACK)
        print(f"{items:,} items, {rows:,} rows, {SAVES} saves")
        for number, (layout, (name, write, tables)) in enumerate(LAYOUTS.items()):
            folder = write_bank(Path(temporary, str(number)), items, rows)
            contents = list(versions(folder, write, tables))
            for table in tables:
                (folder / f"{table}.csv").unlink()
            page = browser.new_page(bypass_csp=True)  # the page's own policy forbids Playwright's way of waiting
            page.set_default_timeout(_PATIENCE_MILLISECONDS)
            seconds = save_seconds(page, folder / name, contents)
            page.close()
            print(f"{layout}: median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s", flush=True)
            slowest = max(slowest, *seconds)
    return int(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
