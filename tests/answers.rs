//! Holds `ptso analyze` against the reference answers beside each program in `tests/cases` and
//! `tests/real`.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

const EPSILON: f64 = 1e-6;

/// The references have ten digits, and came from an iterative solver.
const REFERENCE_ERROR: f64 = 2e-8;

fn analyze(program: &Path, names: &[&String], model: &str) -> Vec<Value> {
    let output = Command::new(env!("CARGO_BIN_EXE_ptso"))
        .arg("analyze")
        .arg(program)
        .args(["--json", "--model", model, "--epsilon", &EPSILON.to_string()])
        .args(names.iter().map(|name| format!("--target={name}")))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}: {output:?}", program.display());
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let row = |name: &&String| {
        report["targets"]
            .as_array()
            .unwrap()
            .iter()
            .find(|row| row["name"] == **name)
            .unwrap()
            .clone()
    };
    names.iter().map(row).collect()
}

fn encloses(interval: &Value, reference: &Value) -> bool {
    match (interval["lo"].as_f64(), interval["hi"].as_f64(), reference.as_f64()) {
        (Some(lo), Some(hi), Some(value)) => {
            let error = value * REFERENCE_ERROR;
            lo <= value + error && value - error <= hi && hi - lo <= EPSILON * lo
        }
        _ => interval.is_null() && reference.is_null(),
    }
}

fn agrees(probability: &Value, reference: &Value) -> bool {
    probability["verdict"] == reference["verdict"] && encloses(probability, &reference["value"])
}

#[test]
fn every_case_gets_its_reference_answers() {
    let mut checked = 0;
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    for entry in ["cases", "real"].iter().flat_map(|it| tests.join(it).read_dir().unwrap()) {
        let program = entry.unwrap().path();
        if program.extension().unwrap() != "ptso" {
            continue;
        }
        let references = std::fs::read(program.with_extension("json")).unwrap();
        let references: Value = serde_json::from_slice(&references).unwrap();
        let names: Vec<&String> = references.as_object().unwrap().keys().collect();
        for (name, row) in names.iter().zip(analyze(&program, &names, "tso")) {
            let reference = &references[name];
            let is_right = agrees(&row["reach"], &reference["reach"])
                && agrees(&row["repeat"], &reference["repeat"])
                && encloses(&row["cost"], &reference["cost"]);
            assert!(is_right, "{}: wanted {reference}, got {row}", program.display());
            checked += 1;
        }
        if !references[names[0]]["sc"].is_null() {
            for (name, row) in names.iter().zip(analyze(&program, &names, "sc")) {
                let reference = &references[name]["sc"];
                assert!(
                    agrees(&row["reach"], reference),
                    "{}: wanted {reference}, got {row}",
                    program.display()
                );
            }
        }
    }
    assert!(checked > 200);
}
