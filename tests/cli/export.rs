//! What the models mean is tested in Storm, by `tests/storm/run`.

use crate::support::{Folder, STORE_BUFFERING_LITMUS, piped, ptso};

#[test]
fn a_model_reads_like_its_program() {
    insta::assert_snapshot!(piped("export --prism -", STORE_BUFFERING_LITMUS).exits(0).stdout);
}

#[test]
fn the_bound_is_one_that_no_run_passes_if_there_is_one() {
    let check = |options: &str, program: &str, bound: u32, escapes: bool| {
        let model = piped(&format!("export --prism {options} -"), program).exits(0).stdout;
        assert!(model.contains(&format!("const int BOUND = {bound};")), "{model}");
        assert_eq!(model.contains("label \"escape\" = phase=ESCAPED;"), escapes, "{model}");
    };
    let fenced = "const N = 2\nvar x\nproc p[i in 0..N] { while true { x := 1; x := 2; fence } }";
    check("", fenced, 4, false);
    check("--set N=4", fenced, 8, false);
    check("--buffer-bound 3", fenced, 3, true);
    check("", &fenced.replace("fence", "skip"), 6, true);
}

#[test]
fn what_would_be_wrong_or_huge_is_refused() {
    let refused = |options: &str, program: &str, words: &str| {
        let run = piped(&format!("export --prism {options} -"), program).exits(2);
        assert!(run.stdout.is_empty() && run.stderr.contains(words), "{}", run.stderr);
    };
    let pending = "var x\nproc p { pending x = 1, x = 2 }";
    refused("--buffer-bound 1", pending, "from 2 to 64");
    refused("--buffer-bound 65", pending, "from 2 to 64");
    refused("--model sc", pending, "`pending`");
    refused("", "var x\nproc p[i in 0..40] { while true { x := 1 } }", "choose a lower one");
    refused("", "proc p { reg r; r := r * 4611686018427387904 }", "a product may pass 2^52");
    refused("", "var x\nproc p {}\n\ntarget t = final(x + 4503599627370496)", "line 4: a sum");
    refused("", "domain 9007199254740992\nproc p {}", "the domain passes 2^52");
    ptso("export tests/cases/dekker.ptso").exits(2);
}

#[test]
fn a_model_that_only_storm_can_read_comes_with_a_warning() {
    let warning = |program| piped("export --prism -", program).exits(0).stderr;
    assert!(warning("domain 2147483648\nvar x\nproc p {}").contains("the domain of 2147483648"));
    let square = "domain 1000000\nproc p {\nreg r; r := r * r / 3 }";
    assert!(warning(square).contains("a quotient on line 3"));
    assert_eq!(warning("domain 2147483647\nvar x\nproc p { fadd(x, -1) }"), "");
}

#[test]
fn the_words_of_two_player_properties_are_renamed() {
    for prefix in ["", "P", "R"] {
        for word in ["minmin", "minmax", "maxmin", "maxmax"].map(|it| format!("{prefix}{it}")) {
            let variable = piped("export --prism -", &format!("var {word}\nproc p {{}}")).exits(0);
            assert!(variable.stdout.contains(&format!("  {word}_2 : [")), "{word}");
            let target = piped("export --prism -", &format!("proc p {{}}\ntarget {word} = p.end"));
            assert!(target.stdout.contains(&format!("label \"{word}_2\"")), "{word}");
        }
    }
}

#[test]
fn the_model_grows_in_proportion_to_an_expression() {
    let nested = format!("{}r{}", "(1 && 7 / ".repeat(100), " % (r - 3))".repeat(100));
    let program = format!("proc p {{ reg r; r := {nested}; r := r{} }}", " + r".repeat(50_000));
    let model = piped("export --prism -", &program).exits(0).stdout;
    assert!(model.len() < 3 * program.len(), "{}", model.len());
}

#[test]
fn export_and_import_write_a_file_whole_or_not_at_all() {
    let folder = Folder::with("SB.litmus", STORE_BUFFERING_LITMUS).and("bad.litmus", "X86");
    for command in ["export --prism", "import"] {
        let printed = folder.ptso(&format!("{command} SB.litmus")).exits(0).stdout;
        assert_eq!(folder.ptso(&format!("{command} SB.litmus -o out")).exits(0).stdout, "");
        assert_eq!(folder.ptso(&format!("{command} SB.litmus -o -")).exits(0).stdout, printed);
        folder.ptso(&format!("{command} bad.litmus -o out")).exits(1);
        assert_eq!(folder.text("out"), printed);

        for (path, reason) in [("./SB.litmus", "program itself"), ("no/out", "no such folder")] {
            let run = folder.ptso(&format!("{command} SB.litmus -o {path}")).exits(2);
            assert!(run.stderr.contains(reason), "{}", run.stderr);
        }
        assert_eq!(folder.text("SB.litmus"), STORE_BUFFERING_LITMUS);
    }
}
