//! Functions, locals, ranges and quantifiers.

use super::*;

#[test]
fn references_and_their_roles() {
    let cases = [
        "@lo$0ck(word)",
        "&goto sp$0in",
        "&tries += $0m",
        "&let a = tri$0es",
        "@let a$0 = 1; do { let b = a } while b + a",
        "@for k in 0..N { grid[i][$0k]++ }; for k in 0..1 { seen := k }",
        "@peek(wo$0rd); relay(word)",
        "=target q = forall j in 0..$0N: exists k in 0..j: t[j].seen == k",
        "=target q = (exists j$0 in 0..N: t[j].cs) && exists j in 0..N: t[j].end",
        "=var list[2]: 0..N$0 = [N - 1, 0 ? 1 : N]",
        "=const u8$0 = 3\nvar small: u8",
        "=var hang$0\nexpect never hang",
        "=fn cas$0() {}\nproc q { cas() }",
        "=fn count$0() {}",
        "&m := := tri$0es + + peek(",
        "=target q = t[0].lock.sp$0in + +",
    ];
    assert_snapshot!(check(uses, &cases));
}

#[test]
fn renames() {
    let (function, label, parameter) = ("@$0lock(word)", "&goto $0spin", "&$0m := 1");
    let (local, variable) = ("@let $0a = 1; let b = a", "@$0word := 1");
    let quantified = "=target q = exists j in 0..2: t[$0j].cs && N";
    let output = [
        check(to("été"), &[function, label, parameter, local, quantified, "=var z: $0u8"]),
        check(to("12"), &[label, function]),
        check(to("end"), &[label]),
        check(to("peek"), &[function, label]),
        check(to("xchg"), &[function]),
        check(to("cas"), &[function]),
        check(to("await"), &[function, variable]),
        check(to("b"), &[local, "@let b = 1; $0seen := 1"]),
        check(to("seen"), &[local, parameter]),
        check(to("tries"), &[variable, parameter, local]),
        check(to("word"), &[local, parameter, "&$0m := word"]),
        check(to("m"), &[variable, "&m := $0word"]),
        check(to("N"), &[quantified]),
        check(to("i8"), &["=var z[$0N]"]),
        check(to("hang"), &["=expect never t.$0cs\nexpect never t.hang"]),
    ];
    assert_snapshot!(output.concat());
}

#[test]
fn hovers() {
    let cases = [
        "@$0lock(word)",
        "=fn inner$0() {}\nfn outer() { inner() }\nproc q { outer() }",
        "@$0word := 1",
        "@$0grid[0][0] := 1",
        "@$0seen := 1",
        "=domain -2..2\nvar $0list[2] = [1, 0]",
        "=proc q[k in 1..3] { reg $0r: 0..k }",
        "&$0m := 1",
        "&$0tries := 1",
        "@let $0a = word + 1",
        "@let a: u8 = 1; $0a++",
        "@for k in 1..N + 1 { seen := $0k }",
        "=target q = exists j in 0..N: t[$0j].cs",
        "=var z: $0i16",
        "=fn f($0var x) {}",
        "=fn f() { $0idle: skip }",
        "&goto $0spin",
        "=expect never $0hang",
        "=expect never t[0].$0hang",
        "@$0atomic {}",
        "=cost $0atomic = 2",
    ];
    assert_snapshot!(check(explanation, &cases));
}

#[test]
fn completion() {
    let cases = [
        "&$0",
        "@loop { $0 }",
        "&atomic { $0 }",
        "@do {}\n$0",
        "&goto $0",
        "&let a = 1; let b = $0",
        "@if 1 { let a = 1 }; let b = 1; await $0",
        "@do { let a = 1 } while a && $0",
        "@let a = seen ? 1 :\n$0",
        "@let $0",
        "@let a: $0",
        "@let a: 0..$0",
        "@reg a = N ? 1 : $0",
        "@for k $0",
        "@for k in 0..$0",
        "@for k in 0..2 { seen += $0 }",
        "@lock($0",
        "&fetch_or($0)",
        "@seen := flip($0",
        "@cas(word, 1,\n  seen := $0",
        "=fn f(var word) { return $0",
        "=fn f($0",
        "=fn f(a: $0",
        "=var z[2]: $0",
        "=var z[2] = [1, $0",
        "=domain $0",
        "=proc q[k in 0..2] weight $0 {}",
        "=target q = t[0].$0",
        "=target q = t[0].lock.$0",
        "=cost t.$0",
        "=expect never $0",
        "=expect never t.$0",
        "=expect reach(t[0].$0",
        "=expect never 1 && t[0].$0",
        "=expect never count($0",
        "=expect reach(t[0].cs && $0",
        "=expect reach(t[0].cs) < $0",
        "=target q = exists j $0",
        "=target q = exists j in 0..N: forall k in 0..$0",
        "=target q = (exists j in 0..N: 1) && exists k in 0..N: t[$0",
    ];
    assert_snapshot!(check(labels, &cases));
}

#[test]
fn a_call_is_completed_with_its_parameters_unless_it_has_them() {
    let snippet = |parse: &Parse, offset| {
        let found = completions(parse, offset).into_iter().find(|one| one.label == "lock");
        format!("{:?}", found.unwrap().snippet)
    };
    assert_snapshot!(check(snippet, &["@lo$0", "@lo$0(word)"]).trim_end(), @r#"
    ── @lo$0
    Some("lock(${1:m})")

    ── @lo$0(word)
    None
    "#);
}

#[test]
fn signatures() {
    let active = |parse: &Parse, offset| {
        let Some((signature, active)) = signature_help(parse, offset) else { return "none".into() };
        let parameter = signature.parameters.get(active).map(|it| &signature.label[it.clone()]);
        format!("{} at {parameter:?}, explained: {}", signature.label, signature.meaning.is_some())
    };
    let cases = [
        "@lock($0",
        "@lock(wo$0rd)",
        "@lock(word)$0",
        "@lo$0ck(word)",
        "@if CAS(word, $0 {",
        "@cas(word, peek(word, 1), $0",
        "@cas(word, peek(word, (1 + $0",
        "@cas(grid[0][$0",
        "@cas(word, seen ? 1 : 2,\n    $0",
        "@cas(word, // a, $0",
        "@cas(word,\n  seen := 1 + $0",
        "@flip(0.5, $0",
        "@nobody($0",
        "&futex_wait(m, $0",
        "=fn cas(a) {}\nproc q { cas($0 }",
        "=fn lock($0",
        "=expect never count($0",
        "=target q = final(peek($0",
    ];
    assert_snapshot!(check(active, &cases));
}

#[test]
fn tokens_outline_and_folds() {
    let text = "=fn f(a: u8) {\n  for k in 0..0x2 {\n    let b = a + k\n  }\n}\nexpect never hang";
    assert_snapshot!(check(kinds, &[text]) + &check(outline_and_folds, &[text]));
}

#[test]
fn declarations() {
    let cases = [
        "&owner := m + 1",
        "&if m { owner := 1 }",
        "&owner += 1",
        "&goto later; owner := 1; later: skip",
        "&m := slots[tries][0]",
        "fn f() { let owner = 0 }\nproc p { owner := 1 }",
        "=fn g() { if 1 { result := 1 }; return result }",
    ];
    assert_snapshot!(check(applied_fixes, &cases));
}
