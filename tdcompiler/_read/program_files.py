"""The text files of calibration programs, which are no delimited tables. Some are read, and the others named."""

import re
from collections.abc import Callable
from pathlib import PurePath

from tdcompiler._diagnostics.rule import Refusal, error
from tdcompiler._diagnostics.wording import count, quoted
from tdcompiler._irt_models import model_named
from tdcompiler._read.table import Grid, Table
from tdcompiler._read.text import to_number

PROGRAM_FILE = error(
    "program-file",
    "{problem}",
    doc="""The item files of Winsteps, flexMIRT and BILOG-MG are read as the programs write them. This is the file of
    another program, or JSON, or it does not have its program's layout.""",
)

BILOG = "BILOG-MG"
_HEAD_CHARACTERS = 20_000
_LINE_END = re.compile(r"\r\n|\r|\n")
_FLEXMIRT_ITEM = re.compile(r"1\t(?P<label>[^\t]*)\t\d+\t\d{1,2}\t[1-9]\t\d{1,3}\t *-?\d*\.\d")
_FLEXMIRT_MODELS = {"1": "3PL", "2": "GR", "3": "nominal"}
_WINSTEPS_HEADER = re.compile(r";? *ENTRY +MEASURE .*\bNAME *")
_JOINED_NUMBERS = re.compile(r"[\d.]-\.?\d|\.\d+\.")  # where a wide number has left no space before it
_WHOLE_NUMBERS = re.compile(r"[\d ]*")
_BILOG_FIELDS = {
    "ID": slice(0, 8),
    "SUBTEST": slice(8, 16),
    "SLOPE": slice(36, 46),
    "THRESHOLD": slice(56, 66),
    "ASYMPTOTE": slice(96, 106),
}
_JSON = re.compile(r'\s*(\[\s*)*\{\s*"[^"\n]*"\s*:|\s*\[\s*\[\s*-?\d')
_PARSCALE = re.compile(r"(.*\n){2}.{0,8}( +\d+){4,} *\r?\n[\d\s]+GROUP +\d")
_CONQUEST = re.compile(
    r"(?m)^(ConQuest: General|SUMMARY OF THE ESTIMATION\s*$|TABLES OF RESPONSE MODEL PARAMETER ESTIMATES\s*$)"
)
_FLEXMIRT_LISTING = re.compile(r"\s*flexMIRT\(R\) Engine Version")
_WINSTEPS_LISTING = re.compile(r"\s*TABLE \d+\.\d.*\s+INPUT: \d+ ")
_AS_CSV = "in a CSV file or a workbook, with a row for each item and the columns"


def program_table(path: str, text: str) -> Table | None:
    """The items of a calibration program's file, or None if this is no such file. Raises Refusal."""
    head = text[:_HEAD_CHARACTERS]
    read = _reader_for(_LINE_END.split(head))
    if read is None:
        _refuse_by_name(PurePath(path).suffix.lower(), head)
        return None
    return read(path, _LINE_END.split(text.removesuffix("\x1a")))


def _reader_for(lines: list[str]) -> Callable[[str, list[str]], Table] | None:
    first_item = _FLEXMIRT_ITEM.match(lines[0])
    if first_item and not model_named(first_item["label"]):
        return _flexmirt
    if any(map(_WINSTEPS_HEADER.fullmatch, lines[:5])):
        return _winsteps
    records = (line for line in lines[3:] if not _WHOLE_NUMBERS.fullmatch(line))
    if lines[3:] and _WHOLE_NUMBERS.fullmatch(lines[2]) and _is_bilog_record(next(records, "")):
        return _bilog
    return None


def _refuse_by_name(suffix: str, head: str) -> None:
    is_delimited = any(mark in line for line in _LINE_END.split(head)[2:] or [head] for mark in ",;\t")
    if _JSON.match(head):
        what = "JSON"
        advice = f"save the values {_AS_CSV} ID, a and b; in py-irt's file, these are item_ids, disc and diff"
    elif _FLEXMIRT_LISTING.match(head):
        what = "flexMIRT's printed output"
        advice = "give the file that ends in -prm.txt, which SavePRM = Yes writes"
    elif _WINSTEPS_LISTING.match(head):
        what = "one of Winsteps' printed tables"
        advice = "give the file that IFILE= names"
    elif _PARSCALE.match(head) or (suffix == ".par" and not is_delimited):
        what = (
            "PARSCALE's .PAR file" if _PARSCALE.match(head) else "a .PAR file, of PARSCALE or the like and not BILOG's"
        )
        advice = (
            f"put its slopes, locations, guessing and category parameters {_AS_CSV} ID, MODEL, a, b, c, d1, d2; "
            "then add --column d1=d1 --scale 1.7, or the SCALE of your run"
        )
    elif _CONQUEST.search(head) or (suffix == ".shw" and not is_delimited):
        what = "ConQuest's .shw file"
        advice = f"put its estimates for the terms item and item*step {_AS_CSV} ID, MODEL, b, tau1, tau2"
    else:
        return
    raise Refusal(PROGRAM_FILE(problem=f"this is {what}, which cannot be read", help=advice))


def _flexmirt(path: str, lines: list[str]) -> Table:
    """A `-prm.txt` file. An item's line has 1, its label, group, factors, model and categories, and then its values."""
    items = {row: _flexmirt_item(row, line) for row, line in enumerate(lines) if line.startswith("1\t")}
    if all(item["MODEL"] == "nominal" for item in items.values()):
        problem = "flexMIRT has coded these nominal or GPC items on a basis, which cannot be read"
        advice = f"for GPC items, copy the estimates of its -irt.txt file, {_AS_CSV} ID, MODEL, a, b, d1, d2"
        raise Refusal(PROGRAM_FILE(problem=problem, help=advice))
    return _table(path, len(lines), items, "flexMIRT")


def _flexmirt_item(row: int, line: str) -> dict[str, str]:
    fields = [field.strip() for field in line.rstrip().split("\t")]
    if len(fields) < 7 or not all(field.isdecimal() and len(field) < 4 for field in fields[3:6]):
        raise _odd_line(row, "flexMIRT", "a label, a group, factors, a model and categories, and then values")
    _, label, _, factors, code, categories, *values = fields
    model = _FLEXMIRT_MODELS.get(code, f"flexMIRT's model {code}")
    if model not in ("3PL", "GR"):
        return {"ID": label, "MODEL": model}
    names = ["logit-g"] if model == "3PL" else []
    names += [f"intercept{step}" for step in range(1, int(categories))]
    names += [f"a{factor}" for factor in range(1, int(factors) + 1)]
    if len(values) != len(names):
        raise _odd_line(row, "flexMIRT", f"{count(len(names), 'value')} for this item, where it has {len(values)}")
    is_two_pl = model == "GR" and categories == "2"
    return {"ID": label, "MODEL": "2PL" if is_two_pl else model} | dict(zip(names, values, strict=True))


def _is_bilog_record(line: str) -> bool:
    return all(to_number(line[start : start + 10].strip()) is not None for start in (16, 36, 56, 96))


def _bilog(path: str, lines: list[str]) -> Table:
    """A `.PAR` file: two titles, lines of counts, and then a line of fixed widths for each item."""
    items = {}
    for row, line in enumerate(lines):
        if row < 3 or _WHOLE_NUMBERS.fullmatch(line):
            continue
        if len(line) < _BILOG_FIELDS["ASYMPTOTE"].stop:
            raise _odd_line(row, BILOG, "a name, a subtest, and each estimate with its error")
        items[row] = {name: line[field].strip() for name, field in _BILOG_FIELDS.items()}
    return _table(path, len(lines), items, BILOG)


def _table(path: str, length: int, items: dict[int, dict[str, str]], program: str) -> Table:
    """A table whose rows are the file's lines. An item that several groups or subtests repeat is taken once."""
    names = list(dict.fromkeys(name for item in items.values() for name in item))
    rows: list[list[str]] = [[] for _ in range(length)]
    first_rows: dict[str, int] = {}
    for row, item in items.items():
        first = first_rows.setdefault(item["ID"], row)
        if first == row:
            rows[row] = [item.get(name, "") for name in names]
        elif item != items[first]:
            problem = f"line {first + 1} gives {quoted(item['ID'])} other parameters, for another group or subtest"
            advice = "a form has one scale: in a copy of the file, keep the lines of one group or subtest"
            raise Refusal(PROGRAM_FILE(problem=problem, help=advice), row=row + 1)
    return Table(Grid(path, rows, program=program), -1, names)


def _winsteps(path: str, lines: list[str]) -> Table:
    """An IFILE that is aligned by spaces. NAME comes last and may hold spaces, and a `;` starts a deleted item."""
    header = next(row for row, line in enumerate(lines) if _WINSTEPS_HEADER.fullmatch(line))
    if any(line.lstrip("; ").startswith("PERSON") for line in lines[:header]):
        problem = "this is Winsteps' file of persons, and not of items"
        raise Refusal(PROGRAM_FILE(problem=problem, help="give the file that IFILE= names"))
    names = lines[header].lstrip("; ").split()
    rows: list[list[str]] = [[] for _ in lines]
    for row in range(header, len(lines)):
        rows[row] = lines[row].lstrip("; ").rstrip().split(maxsplit=len(names) - 1)
        before_name = rows[row][: len(names) - 1]
        if rows[row] and (len(before_name) < len(names) - 1 or any(map(_JOINED_NUMBERS.search, before_name))):
            raise _odd_line(row, "Winsteps", f"the {len(names)} fields of the header, between spaces")
    return Table(Grid(path, rows), header)


def _odd_line(row: int, program: str, expected: str) -> Refusal:
    problem = f"this line should have {expected}"
    return Refusal(PROGRAM_FILE(problem=problem, help=f"give the file as {program} wrote it"), row=row + 1)
