use crate::support::{
    ENDLESS, Folder, ONLY_TIME, STORE_BUFFERING, STORE_BUFFERING_LITMUS, piped, ptso,
};

fn page(program: &str) -> String {
    piped("report - -o -", program).exits(0).stdout
}

/// The text of each element that starts with `open`, without its tags.
fn texts(page: &str, open: &str, close: &str) -> Vec<String> {
    let strip = |part: &str| {
        let inside = part.split_once(close).unwrap().0;
        let pieces = inside.split('<').map(|piece| piece.split_once('>').map_or(piece, |it| it.1));
        pieces.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    };
    page.split(open).skip(1).map(strip).collect()
}

const RACE: &str = "\
var x, y
proc left {
  x := 1
  if y == 0 { blind: skip }
  if x == 7 { dead: skip }
}
proc right {
  y := 1
  if x == 0 { blind: skip }
}
target both = left.blind && right.blind
";

const DEADLOCK: &str = "\
var flag[2]
proc p[i in 0..2] {
  while true {
    flag[i] := 1
    fence
    while flag[1 - i] {}
    cs: flag[i] := 0
  }
}
expect never count(p.cs) > 1
expect repeatedly p.cs
";

const LOST_WAKEUP: &str = "\
var work, sleeping, wake
proc worker {
  sleeping := 1
  if work == 0 { await wake }
}
proc boss {
  work := 1
  if sleeping { wake := 1 }
}
";

const BROKEN_ASSERT: &str = "var x\nproc p { x := 1 }\nproc q { assert x == 0 }\n";

/// The section of each diagnostic. They all come before the source.
fn findings(page: &str) -> Vec<&str> {
    let lead = page.split_once("class=\"overview\"").unwrap().0;
    lead.split("<section class=\"card finding").skip(1).collect()
}

/// Without what only the terminal or only the page has: backticks, escapes and spacing.
fn letters(text: &str) -> String {
    text.replace("&gt;", ">").replace("&lt;", "<").replace(['`', ' '], "")
}

#[test]
fn leads_with_the_words_of_check_and_a_run_for_each_diagnostic() {
    let starving = DEADLOCK.replace("repeatedly p.cs", "repeatedly p[0].cs");
    let busy = "proc p { loop { again: skip } }\nexpect finitely p.again\n";
    for program in [DEADLOCK, &starving, busy, LOST_WAKEUP, BROKEN_ASSERT] {
        let (page, check) = (page(program), piped("check -", program).stdout);
        let tally = check.lines().last().unwrap().split_once(": ").unwrap().1;
        assert_eq!(texts(&page, "<h2>", "</h2>")[0], tally);
        let is_heading =
            |line: &&str| ["error[", "warning[", "info["].iter().any(|it| line.starts_with(it));
        let mut expected: Vec<String> =
            check.lines().filter(is_heading).map(|it| letters(&it.replacen(':', "", 1))).collect();
        let mut shown = Vec::new();
        for finding in findings(&page) {
            shown.push(letters(&texts(finding, "<h2>", "</h2>")[0]));
            assert!(
                finding.contains("class=\"lanes\"") || finding.contains("shown above"),
                "{finding}"
            );
        }
        expected.sort();
        shown.sort();
        assert!(!shown.is_empty());
        assert_eq!(shown, expected);
    }
}

#[test]
fn each_claim_is_proved_false_or_open() {
    let claims = |page: &str| {
        let list =
            page.split_once("<ul class=\"claims\">").unwrap().1.split_once("</ul>").unwrap().0;
        texts(list, "<li>", "</li>")
    };
    assert_eq!(
        claims(&page(DEADLOCK)),
        ["proved 10 expect never count(p.cs) &gt; 1", "false 11 expect repeatedly p.cs"]
    );
    let endless = format!("{}expect reach(rare) < 1e-9\n", include_str!("../endless.ptso"));
    let page = piped(&format!("report - {ONLY_TIME} -o -"), &endless).exits(3).stdout;
    assert!(claims(&page).last().unwrap().starts_with("open "), "{page}");
    assert!(page.contains("info[undecided]") && page.contains("--time-limit"), "{page}");
}

#[test]
fn a_hang_has_its_fences_and_says_who_is_stuck() {
    let page = page(LOST_WAKEUP);
    let [hang] = findings(&page)[..] else { panic!("{page}") };
    assert_eq!(
        texts(hang, "<ul class=\"fences\">", "</ul>"),
        ["Insert fences after lines 3 and 7: 3 sleeping := 1 7 work := 1"]
    );
    assert!(hang.contains("The hang has probability"), "{hang}");
    assert!(hang.contains("<code>worker</code> waits for ever on wake=0"), "{hang}");
    let line = page.split_once("<tr data-line=\"4\">").unwrap().1.lines().next().unwrap();
    assert!(line.contains("href=\"#finding-1\""), "{line}");
}

#[test]
fn competing_repairs_have_their_prices() {
    let either = LOST_WAKEUP.replace("  work := 1\n", "  work := 1\n  work := 2\n");
    let page = page(&either);
    let repairs = findings(&page)[0].split_once("class=\"fences\"").unwrap().1;
    let repairs = texts(repairs.split_once("</ul>").unwrap().0, "<li>", "</li>");
    assert_eq!(repairs.len(), 2, "{repairs:?}");
    assert!(repairs.iter().all(|it| it.contains("cost of a whole run")), "{repairs:?}");
}

#[test]
fn a_target_whose_claim_silences_the_warning_still_has_its_fences() {
    let page = page(&format!("{RACE}expect reach(both) > 0\n"));
    let both = page.split_once("<summary><h2><code>both").unwrap().1;
    let fences = texts(both, "<ul class=\"fences\">", "</ul>");
    assert_eq!(fences, ["Insert fences after lines 3 and 8: 3 x := 1 8 y := 1"]);
}

#[test]
fn a_hang_that_is_only_a_note_does_not_look_healthy() {
    let hanging = page("var x\nproc p { await x }\n");
    assert!(hanging.contains("class=\"card verdict doubtful\""), "{hanging}");
    assert!(findings(&hanging)[0].contains("info[hang]"), "{hanging}");
    let healthy = page("var x\nproc p { await x }\nproc q { x := 1 }\n");
    assert!(healthy.contains("class=\"card verdict good\"") && findings(&healthy).is_empty());
}

#[test]
fn the_threshold_is_that_of_check() {
    let rare = "proc p { if flip(0.01) { lucky: skip } }";
    assert!(findings(&page(rare)).is_empty());
    let page = piped("report - -o - --threshold 0.1", rare).exits(0).stdout;
    assert!(findings(&page)[0].contains("warning[almost-never]"), "{page}");
}

#[test]
fn the_margin_says_when_it_is_for_any_of_several_processes() {
    let page =
        page("proc p[i in 0..2] {\n  if flip(0.5) {\n    heads: skip\n  }\n}\nproc q { skip }");
    let margin = texts(&page, "<td class=\"figure\">", "</td>");
    assert_eq!([&margin[2], &margin[5]], ["any 0.75", "1"]);
    assert!(page.contains("a row for <b>each</b> process"), "{page}");
    assert!(!self::page(RACE).contains("<b>Any</b>"));
}

#[test]
fn shows_the_answers_beside_sc() {
    let page = page(RACE);
    let rows = texts(
        page.split_once("class=\"answers\"").unwrap().1.split_once("</table>").unwrap().0,
        "<tr",
        "</tr>",
    );
    insta::assert_snapshot!(rows.join("\n"));
}

#[test]
fn shades_each_statement_by_its_reach() {
    let page = page(RACE);
    let line = |number: u32| {
        page.split_once(&format!("<tr data-line=\"{number}\">")).unwrap().1.lines().next().unwrap()
    };
    assert!(line(3).contains("<span class=\"certain\">x := 1</span>"), "{}", line(3));
    assert!(line(4).contains("<span class=\"likely\">skip</span>"), "{}", line(4));
    assert!(line(5).contains("<span class=\"never\">skip</span>"), "{}", line(5));
}

#[test]
fn each_reachable_target_has_a_run_and_a_plot() {
    let page = page(RACE);
    let names = texts(&page, "<summary><h2>", "</h2>");
    assert_eq!(names, ["both", "left.blind", "left.end", "right.blind", "right.end"]);
    for section in page.split("<details").skip(1) {
        assert!(section.contains("class=\"lanes\"") && section.contains("<polyline"), "{section}");
    }
    let both = page.split("<details").nth(1).unwrap();
    assert!(both.contains("class=\"step missed\" data-line="), "{both}");
    assert!(both.contains("SC: never"), "{both}");
}

#[test]
fn the_middle_of_a_long_run_is_left_out() {
    let page = page("proc p { reg i; while i < 200 { i := i + 1 } }");
    assert_eq!(page.matches("class=\"step\"").count(), 150);
    assert!(page.contains(">251 more rows<"));
}

#[test]
fn a_litmus_test_is_shaded_cell_by_cell() {
    let page = page(STORE_BUFFERING_LITMUS);
    let cells = texts(&page, "<span class=\"certain\">MOV", "</span>");
    assert_eq!(cells, ["[x],$1", "[y],$1", "EAX,[y]", "EAX,[x]"]);
}

#[test]
fn source_text_stays_text_and_nothing_is_fetched() {
    let hostile =
        "</td></table><script>alert(1)</script><style>*{}</style><img src=x onerror=\"a\"> &lt;";
    let program = format!(
        "// {hostile}\nvar x\nproc p {{ x := /* {hostile} */ 1; l: skip }}\n\
         target t = p.l /* {hostile} \u{202e}\u{1b} */ && 1 < 2\n"
    );
    let folder = Folder::with("<b>&.ptso", program);
    folder.ptso("report '<b>&.ptso' -o page.html").exits(0);
    let page = folder.text("page.html");
    assert!(page.contains("<title>&lt;b&gt;&amp;.ptso</title>"));
    assert!(page.matches("&lt;script&gt;alert(1)&lt;/script&gt;").count() >= 4);
    assert!(page.contains("&amp;lt;"));
    assert_eq!(page.matches("<style").count(), 1);
    for forbidden in
        ["<script", "<img", "<link", " style=", "url(", "http:", "https:", "\u{202e}", "\u{1b}"]
    {
        assert!(!page.contains(forbidden), "{forbidden}");
    }
}

#[test]
fn there_is_no_comparison_where_sc_has_no_meaning() {
    for options in ["tests/cases/pending_writes.ptso", "tests/cases/dekker.ptso --model sc"] {
        let page = ptso(&format!("report {options} -o -")).exits(0).stdout;
        assert!(page.contains("class=\"answers\"") && !page.contains("class=\"sc\""), "{options}");
    }
}

#[test]
fn a_spent_budget_still_gives_a_page() {
    let page = ptso(&format!("report {ENDLESS} {ONLY_TIME} -o -")).exits(3).stdout;
    assert!(page.contains("The time limit was reached") && page.ends_with("</html>\n"));
}

#[test]
fn no_file_is_lost() {
    let folder =
        Folder::with("a.ptso", STORE_BUFFERING).and("broken.ptso", "proc {").and("old.html", "old");
    folder.ptso("report a.ptso -o ./a.ptso").exits(2);
    assert_eq!(folder.text("a.ptso"), STORE_BUFFERING);
    folder.ptso("report a.ptso -o missing/page.html").exits(2);
    folder.ptso("report broken.ptso -o old.html").exits(1);
    assert_eq!(folder.text("old.html"), "old");
}
