#!/usr/bin/env python3
"""versus_spin.py PTSO [FILE.ptso:N...]: CPU time to prove mutual exclusion, beside Spin. Needs Debian's `spin` and a C compiler.

Spin has the easier job: sequential consistency and safety only, with its partial-order reduction, and its compile time is not counted.
`verdict` is `ptso analyze` on the same question under TSO. `check` is the whole `ptso check`, with its liveness claim and every label.
Both run on one thread. One that has no answer within a minute is counted as the time it used, and marked.
"""
import math
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

LADDER = Path(__file__).resolve().parent / "programs" / "ladder"
ROWS = [(LADDER / f"{name}.ptso", n) for name, n in [("filter", 4), ("bakery", 4), ("burns", 5), ("szymanski", 4), ("mcs", 5)]]


def timed(command, **options):
    used = lambda: sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    before = used()
    run = subprocess.run(command, capture_output=True, text=True, **options)
    return used() - before, run


def spin_seconds(model, n):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["spin", f"-DN={n}", "-a", model], cwd=folder, check=True, capture_output=True)
        subprocess.run(["cc", "-O2", "-w", "-DSAFETY", "-DNOFAIR", "-DMEMLIM=4096", "-o", "pan", "pan.c"], cwd=folder, check=True)
        seconds, run = timed(["./pan", "-E", "-n", "-w24", "-m10000000"], cwd=folder)
    assert "errors: 0" in run.stdout and "too small" not in run.stdout and "not completed" not in run.stdout, run.stdout
    return seconds


def main(ptso, *rows):
    ratios, short = [], []
    for program, n in [(Path(row.split(":")[0]).resolve(), row.split(":")[1]) for row in rows] or ROWS:
        common = [program, f"--set=N={n}", "--threads=1", "--json"]
        spin = spin_seconds(program.with_suffix(".pml"), n)
        verdict, analysed = timed([ptso, "analyze", *common, "--target=clash", "--only=reach"])
        check, checked = timed([ptso, "check", *common])
        proved = analysed.returncode == 0 == checked.returncode and '"never"' in analysed.stdout
        ratios.append(spin / verdict)
        if not proved or ratios[-1] < 2 or check > 4 * verdict + 1:
            short.append(program.stem)
        print(f"{program.stem:10} N={n}  Spin {spin:5.2f} s  verdict {verdict:5.2f} s ({ratios[-1]:.2f}x)  check {check:5.2f} s{'' if proved else '  NO ANSWER'}", flush=True)
    mean = math.prod(ratios) ** (1 / len(ratios))
    print(f"against Spin: worst {min(ratios):.2f}x (aim 2), geometric mean {mean:.2f}x (aim 5); rows that fall short: {', '.join(short) or 'none'}")
    return bool(short) or (mean < 5 and not rows)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
