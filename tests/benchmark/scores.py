"""Times what --cut adds to `verify`, for forms of 3PL items. Run it with no arguments."""

import time

import numpy as np

import tdcompiler

BANK_SIZE = 10_000
JOBS = [(1, 150), (100, 150), (1000, 60)]  # forms, and the items of each


def cpu_seconds(rows, bank, forms, **options):
    start = time.process_time()
    tdcompiler.verify(rows, bank, form=forms, pool=bank, max_use=len(forms), **options)
    return time.process_time() - start


def main():
    random = np.random.default_rng(0)
    bank = [
        {"ID": f"q{n}", "a": random.uniform(0.6, 2), "b": random.normal(), "c": random.uniform(0.1, 0.25)}
        for n in range(BANK_SIZE)
    ]
    for number, length in JOBS:
        rows = [{"TYPE": "Number", "WHAT": "Item", "CONDITION": "", "LB": length, "UB": length}]
        forms = [
            {"FORM": form + 1, "ID": f"q{item}"}
            for form in range(number)
            for item in random.choice(BANK_SIZE, length, replace=False)
        ]
        without = min(cpu_seconds(rows, bank, forms) for _ in range(2))
        print(f"{number} forms of {length}: {cpu_seconds(rows, bank, forms, cut=[0.6]) - without:.2f} s more")


if __name__ == "__main__":
    main()
