"""Synthetic banks of any size, each with a blueprint that one planted form of 60 items meets.

Three rows in ten are content counts and sums. The rest are enemy pairs from clusters of two to six items.
"""

import csv
import itertools

import numpy as np

LENGTH = 60
ITEMS_PER_STIMULUS = 10


def write_bank(folder, size, rows, sets=False):
    rng = np.random.default_rng([size, rows])
    bank = {
        "ID": np.array([f"IT{n:07d}" for n in range(size)]),
        "STID": np.array([f"ST{n // ITEMS_PER_STIMULUS:06d}" for n in range(size)]),
        "LEVEL": rng.integers(3, 9, size),
        "STANDARD": rng.integers(1, 13, size),
        "OBJECTIVE": rng.choice([f"OBJ{n:03d}" for n in range(max(12, size // 100))], size),
        "DOK": rng.integers(1, 5, size),
        "FORMAT": rng.choice(["MC", "CR", "DRAG", "EQTN"], size, p=[1 / 2, 1 / 6, 1 / 6, 1 / 6]),
        "WORDS": rng.integers(8, 121, size),
        "PTBIS": rng.uniform(0.05, 0.7, size).round(4),
    }
    planted = _plant(rng, bank["PTBIS"] >= 0.1, sets)
    form = {name: column[planted] for name, column in bank.items()}
    words = form["WORDS"].sum()
    blueprint = [
        ["Number", "Item", "", LENGTH, LENGTH],
        ["Sum", "Item", "WORDS", words - 200, words + 200],
        ["Exclude", "Item", "PTBIS < 0.1", "", ""],
        ["Order", "Item", "LEVEL", "", ""],
        *[["Number", "Stimulus", "", 10, 14], ["Number", "Item", "Per Stimulus", 4, 6]] * sets,
        *(_content(rng, bank, form) for _ in range(rows * 3 // 10)),
    ]
    blueprint += itertools.islice(_enemies(rng, bank["ID"], set(planted)), rows - len(blueprint))
    folder.mkdir(parents=True)
    header = ["CONSTRAINT_ID", "TYPE", "WHAT", "CONDITION", "LB", "UB"]
    _save(
        folder / "constraints.csv",
        dict(zip(header, [[f"C{n + 1}" for n in range(rows)], *zip(*blueprint, strict=True)], strict=True)),
    )
    _save(folder / "items.csv", {name: column.tolist() for name, column in bank.items() if sets or name != "STID"})
    parameters = rng.lognormal(0, 0.3, size), rng.normal(0, 1, size), rng.uniform(0.05, 0.25, size)
    pool = {f"PAR{n}": column.round(4).tolist() for n, column in enumerate(parameters, 1)}
    _save(folder / "pool.csv", {"ID": bank["ID"].tolist(), "MODEL": ["3PL"] * size} | pool)
    if sets:
        stimuli = bank["STID"][::ITEMS_PER_STIMULUS]
        _save(folder / "stimuli.csv", {"STID": stimuli, "GENRE": rng.choice(["LIT", "INF"], len(stimuli))})
    return folder


def _plant(rng, usable, sets):
    if not sets:
        return rng.choice(np.flatnonzero(usable), LENGTH, replace=False)
    by_stimulus = usable.reshape(-1, ITEMS_PER_STIMULUS)
    stimuli = rng.choice(np.flatnonzero(by_stimulus.sum(axis=1) >= 5), LENGTH // 5, replace=False)
    return np.concatenate([s * ITEMS_PER_STIMULUS + np.flatnonzero(by_stimulus[s])[:5] for s in stimuli])


def _content(rng, bank, form):
    """A row that some item matches, with bounds around what the planted form has."""
    picks = rng.integers(len(bank["ID"]), size=4)
    item, objectives = {name: column[picks[0]] for name, column in bank.items()}, sorted(set(bank["OBJECTIVE"][picks]))
    listed = ", ".join(f'"{name}"' for name in objectives)
    objective = f"OBJECTIVE %in% c({listed})", np.isin(form["OBJECTIVE"], objectives)
    standard = f"STANDARD == {item['STANDARD']}", form["STANDARD"] == item["STANDARD"]
    clauses = [
        [objective],
        [objective, (f"DOK >= {item['DOK']}", form["DOK"] >= item["DOK"])],
        [standard, (f"LEVEL == {item['LEVEL']}", form["LEVEL"] == item["LEVEL"])],
        [
            standard,
            (f'FORMAT == "{item["FORMAT"]}"', form["FORMAT"] == item["FORMAT"]),
            (f"DOK <= {item['DOK']}", form["DOK"] <= item["DOK"]),
        ],
    ][rng.integers(4)]
    condition, held = " & ".join(text for text, _ in clauses), np.all([mask for _, mask in clauses], axis=0)
    kind, value, amount, room = "Number", "", held.sum(), 2
    if rng.random() < 0.1:
        kind, value, amount, room = "Sum", "WORDS, ", form["WORDS"][held].sum(), 150
    return [kind, "Item", value + condition, max(0, amount - room), amount + room]


def _enemies(rng, ids, planted):
    while True:
        cluster = set(rng.integers(len(ids), size=rng.integers(2, 7)).tolist())
        pairs = itertools.combinations(ids[sorted(cluster)], 2) if len(cluster & planted) < 2 else ()
        yield from (["Enemy", "Item", f'ID %in% c("{a}", "{b}")', "", ""] for a, b in pairs)


def _save(path, columns):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))
