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
FORMS = HERE.parent / "litmus"
TOLERANCE = 1e-7
# The one program whose runs may escape, with its bound and the most that may escape at it.
ESCAPES = {"unbounded": ("12", 1e-8)}


def run(ptso: str, *arguments: object) -> str:
    command = [ptso, *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def unescape(comment: str) -> str:
    return re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), comment)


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
        # By target. A comment gives the target's name where the label differs from it.
        found = re.findall(r'^label "(\w+)" = [^;]*;(?: // (.*))?$', text, re.MULTILINE)[1:]
        self.labels = {unescape(name or label): label for label, name in found}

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
    analyze = ["analyze", file, "--json", "--model", model, "--epsilon", 1e-9]
    # Unless it is asked for, a fault that cannot happen is not listed.
    asked = [f"--target={name}" for name in export.labels]
    listed, ours = (json.loads(run(ptso, *analyze, *extra))["targets"] for extra in ([], asked))
    found = [f"{it['name']} has no label" for it in listed if it["name"] not in export.labels]
    escaping = export.ask('P=? [F "escape"]')
    if escaping > most_escaping or (escaping > 0) != (bound is not None and model == "tso"):
        found.append(f"{escaping} of the runs escape")
    if list(export.ctmc.labeling.get_states("deadlock")):
        found.append("a state has no transition")
    for target in ours:
        visit = f'F "{export.labels[target["name"]]}"'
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
