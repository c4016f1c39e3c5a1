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
