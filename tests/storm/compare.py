"""compare.py PTSO: Storm's answers on each exported model must lie in ptso's intervals.

Run it through `tests/storm/run`, which installs stormpy.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import stormpy

# Storm warns of every CTMC that is written in PRISM's own syntax.
stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)

HERE = Path(__file__).resolve().parent
FORMS = HERE.parent / "litmus" / "forms"
TOLERANCE = 1e-7
# The one program whose runs may escape, with its bound and the most that may escape at it.
ESCAPES = {"unbounded": ("12", 1e-8)}


def run(ptso: str, *arguments: object) -> str:
    command = [ptso, *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


class Export:
    """An exported model, loaded in Storm."""

    def __init__(self, text: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.sm"
            path.write_text(text, encoding="ascii")
            self.program = stormpy.parse_prism_program(path, prism_compatibility=True)
        options = stormpy.BuilderOptions(build_full=True)
        options.set_exploration_checks(True)
        self.ctmc = stormpy.build_model(self.program, options=options)
        # Storm answers conditional questions only in discrete time.
        self.dtmc = stormpy.transformations.transform_to_discrete_time_model(self.ctmc, [])[0]
        # After "escape" the labels are those of the targets, in order.
        self.labels = re.findall(r'^label "(\w+)"', text, re.MULTILINE)[1:]

    def ask(self, question: str, conditional: bool = False) -> float:
        model = self.dtmc if conditional else self.ctmc
        asked = stormpy.parse_properties(question, self.program)[0]
        result = stormpy.model_checking(
            model, asked, only_initial_states=True, environment=stormpy.environments.exact()
        )
        return float(result.get_value(model.initial_states[0]))


def disagreements(ptso: str, file: Path, model: str) -> list[str]:
    bound, most_escaping = ESCAPES.get(file.stem, (None, 0.0))
    bounded = ["--buffer-bound", bound] if bound else []
    export = Export(run(ptso, "export", file, "--prism", "--model", model, *bounded))
    ours = json.loads(run(ptso, "analyze", file, "--json", "--model", model, "--epsilon", 1e-9))
    ours = {target["name"]: target for target in ours["targets"]}
    found = []
    escaping = export.ask('P=? [F "escape"]')
    if escaping > most_escaping or (escaping > 0) != (bound is not None and model == "tso"):
        found.append(f"{escaping} of the runs escape")
    if len(export.ctmc.labeling.get_states("deadlock")) > 0:
        found.append("a state has no transition")
    if len(export.labels) != len(ours):
        return [f"{len(export.labels)} labels for {len(ours)} targets"]
    for label, target in zip(export.labels, ours.values()):
        visit = f'F "{label}"'
        theirs = {
            "reach": export.ask(f"P=? [{visit}]"),
            "repeat": 1 - export.ask(f"P=? [F P<=0 [{visit}]]"),
        }
        if theirs["reach"] > 0:
            theirs["cost"] = export.ask(f'R{{"cost"}}=? [{visit} || {visit}]', conditional=True)
        if (theirs["reach"] == 0) != (target["reach"]["verdict"] == "never"):
            found.append(f"{target['name']}: the two differ on whether it is reachable")
            continue
        for question, value in theirs.items():
            lo, hi = target[question]["lo"], target[question]["hi"]
            slack = TOLERANCE * hi + 1e-12 + 100 * escaping
            if hi - lo > slack or not lo - slack <= value <= hi + slack:
                found.append(f"{question}({target['name']}): Storm {value}, ptso [{lo}, {hi}]")
    return found


def main(ptso: str) -> int:
    files = sorted((HERE / "programs").glob("*.ptso"))
    files += [FORMS / f"{name}.litmus" for name in ("store_buffering", "retry_loop", "spin_lock")]
    failed = 0
    for file in files:
        has_pending = re.search(r"^ *pending \w+ =", file.read_text("utf-8"), re.MULTILINE)
        for model in ["tso"] if has_pending else ["tso", "sc"]:
            found = disagreements(ptso, file, model)
            failed += bool(found)
            print(f"{'FAILED' if found else 'ok':6} {file.name} under {model}", *found, sep="\n  ")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
