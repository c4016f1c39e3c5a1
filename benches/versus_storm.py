#!/usr/bin/env python3
"""versus_storm.py PTSO: times `ptso analyze` beside Storm on five questions, to six digits. Needs `pip install stormpy==2.0.0`.

Storm gets a ready model of the factored chain (storm/*.sm) with a buffer bound just large enough, and its start-up is not timed.
`sound` is its default, with an error guarantee; `fast` has none. A Storm run is stopped at 120 s and counted as 120 s.
"""
import json
import math
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
CUTOFF = 120
PROPERTY = {"reach": 'P=?[F "goal"]', "cost": 'R=?[F "goal"|"escape"]'}
ROWS = [  # program, constants, target, question, reference value
    # The lock with a switch for its fence, which has one step more than examples/peterson.ptso.
    ("../../tests/cases/peterson", [], "clash", "cost", 121988.5246),
    ("fast_mutex", [], "clash", "cost", 5083.5353),
    ("burns", ["N=2"], "clash", "cost", 9576572.64),
    ("../../tests/cases/ring", ["SIZE=16"], "consumer.lap", "cost", 400.31077),
    ("bakery", ["N=2", "ROUNDS=3"], "clash", "reach", 5.588806072e-10),
]
STORM = """
import sys, time, stormpy
start = time.monotonic()
program = stormpy.parse_prism_program(sys.argv[1], prism_compatibility=True)
asked = stormpy.parse_properties(sys.argv[2], program)
model = stormpy.build_model(program, asked)
env = stormpy.environments.sound() if sys.argv[3] == "sound" else stormpy.environments.Environment()
stormpy.model_checking(model, asked[0], only_initial_states=True, environment=env)
print(time.monotonic() - start)
"""


def storm_seconds(name, question, mode):
    command = [sys.executable, "-c", STORM, HERE / "storm" / f"{name}.sm", PROPERTY[question], mode]
    try:
        return float(subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=CUTOFF).stdout.split()[-1])
    except subprocess.TimeoutExpired:
        return CUTOFF


def ptso_seconds(ptso, program, constants, target, question, value):
    command = [ptso, "analyze", HERE / "programs" / f"{program}.ptso", "--json", "--epsilon", "1e-6", "--only", question, "--target", target]
    start = time.monotonic()
    run = subprocess.run(command + [f"--set={c}" for c in constants], stdout=subprocess.PIPE, text=True)
    seconds = time.monotonic() - start
    got = json.loads(run.stdout)["targets"][0][question] if run.returncode == 0 else None
    right = got and got["lo"] <= value * (1 + 1e-7) and value * (1 - 1e-7) <= got["hi"] <= got["lo"] * (1 + 1.01e-6)
    return seconds if right else math.inf


def main(ptso):
    versus_sound, versus_fast = [], []
    for row in ROWS:
        name = Path(row[0]).name
        ours = min(ptso_seconds(ptso, *row) for _ in range(3))
        sound, fast = (storm_seconds(name, row[3], mode) for mode in ("sound", "fast"))
        versus_sound.append(sound / ours)
        versus_fast.append(fast / ours)
        print(f"{name:11} ptso {ours:7.3f} s   Storm sound {sound:7.2f} s ({sound / ours:.1f}x)   fast {fast:6.2f} s ({fast / ours:.1f}x)", flush=True)
    mean = math.prod(versus_sound) ** (1 / len(ROWS))
    print(f"against sound Storm: worst {min(versus_sound):.1f}x (aim 10), geometric mean {mean:.1f}x (aim 50); against fast Storm: worst {min(versus_fast):.1f}x (aim 2)")
    return min(versus_sound) < 10 or mean < 50 or min(versus_fast) < 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
