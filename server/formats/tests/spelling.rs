//! Operands in either dialect, and states that name part of a register.

use ptso_engine::Options;
use ptso_formats::litmus::{self, Failure, Frequency};

/// The observation and the final states, or the line and the message of the refusal.
fn outcome(text: &str) -> Result<(Frequency, Vec<String>), (usize, String)> {
    let locate = |error: &ptso_syntax::Error| {
        (text[..error.span.start].matches('\n').count() + 1, error.message.clone())
    };
    let test = litmus::compile(text).map_err(|errors| locate(&errors[0]))?;
    match test.check_range(&Options::default()) {
        Err(Failure::Refused(error)) => return Err(locate(&error)),
        other => other.unwrap(),
    }
    let states = test.final_states(1e-3, &Options::default()).unwrap();
    Ok((Frequency::of(&states), states.into_iter().map(|state| state.text).collect()))
}

/// One thread, whose code starts on line 4 with an instruction a line.
fn test(architecture: &str, state: &str, code: &str, ending: &str) -> String {
    format!("{architecture} T\n{{ {state} }}\nP0;\n{};\n{ending}", code.replace("; ", ";\n"))
}

fn with_values(architecture: &str, code: &str, ending: &str) -> String {
    test(architecture, "0:eax=1; 0:ebx=2; x=3;", code, ending)
}

#[track_caller]
fn assert_always(text: &str) {
    assert_eq!(outcome(text).map(|it| it.0), Ok(Frequency::Always), "\n{text}");
}

#[track_caller]
fn assert_refused(text: &str, line: usize, words: &str) {
    let (found, message) = outcome(text).expect_err(text);
    assert!(found == line && message.contains(words), "{found}: {message}\n{text}");
}

#[test]
fn either_dialect_is_read_under_either_first_line() {
    for (intel, att, holds) in [
        ("mov [x],eax", "mov %eax,(x)", "x=1"),
        ("mov eax,DWORD PTR [x]", "movl (x),%eax", "0:eax=3"),
        ("mov DWORD PTR [x],7", "movl $7,(x)", "x=7"),
        ("mov eax,$7; mov ebx,eax", "mov $7,%eax; mov %eax,%ebx", "0:ebx=7"),
        ("sub ebx,eax; add [x],ebx", "subl %eax,%ebx; addl %ebx,(x)", "x=4"),
        ("cmp eax,[x]; cmovl eax,ebx", "cmpl (x),%eax; cmovl %ebx,%eax", "0:eax=2"),
        ("shl ebx,2", "shll $2,%ebx", "0:ebx=8"),
        ("movzx ebx,BYTE PTR [x]", "movzbl (x),%ebx", "0:ebx=3"),
        ("xchg [x],eax", "xchgl %eax,(x)", "x=1 /\\ 0:eax=3"),
        ("lock xadd [x],ebx", "lock xaddl %ebx,(x)", "x=5 /\\ 0:ebx=3"),
        ("xor eax,eax", "xor %eax,%eax", "0:eax=0"),
        ("mov [x],eax; movl (x),%ebx", "movl %eax,(x); mov ebx,[x]", "0:ebx=1"),
    ] {
        for architecture in ["X86", "X86_64"] {
            for code in [intel, att] {
                assert_always(&with_values(architecture, code, &format!("forall {holds}")));
            }
        }
    }
}

#[test]
fn a_blend_of_spellings_that_supports_the_first_line_follows_it() {
    for (architecture, code, holds) in [
        ("X86", "MOVL EAX,[x]", "0:eax=3"),
        ("X86", "MOV EAX,(x)", "0:eax=3"),
        ("X86", "MOVL (x),$5; MOVL EAX,(x)", "0:eax=5"),
        ("X86", "MOV [x],$5; MOV %EAX,[x]; MOV %EBX,%EAX", "0:ebx=5"),
        ("X86_64", "mov %eax,[x]", "x=1"),
        ("X86_64", "movl eax,(x)", "x=1"),
        ("X86_64", "mov $5,eax; mov eax,ebx", "0:ebx=5"),
    ] {
        assert_always(&with_values(architecture, code, &format!("forall {holds}")));
    }
}

#[test]
fn an_order_in_doubt_is_refused() {
    for (architecture, code, line) in [
        ("X86", "mov %eax,%ebx", 4),
        ("X86", "mov %eax,[x]", 4),
        ("X86", "movl eax,(x)", 4),
        ("X86", "MOV [x],$1; movl %eax,[x]", 5),
        ("X86", "MOV [x],$1; cmp %eax,%ebx", 5),
        ("X86", "movl $1,(x); mov eax,ebx", 5),
        ("X86", "mov eax,(x); movl $1,(x)", 4),
        ("X86", "MOV (x),$1; mov %eax,(x)", 5),
        ("X86_64", "mov eax,ebx", 4),
        ("X86_64", "movl eax,[x]", 4),
        ("X86_64", "mov DWORD PTR [x],%eax", 4),
        ("X86_64", "movl $1,(x); sub eax,ebx", 5),
        ("X86_64", "mov eax,1; mov [x],%eax", 5),
        ("X86_64", "mov eax,1; mov %eax,%ebx", 5),
    ] {
        assert_refused(&with_values(architecture, code, ""), line, "cannot tell which operand");
    }
}

#[test]
fn part_of_a_register_is_compared_by_its_bits() {
    for (code, holds) in [
        ("movl $200,%eax", "0:al=200 /\\ 0:al=-56 /\\ 0:ax=200 /\\ 0:ax!=-56"),
        ("movq $-1,%r8", "0:r8b=255 /\\ 0:r8w=-1 /\\ 0:r8d=0xffffffff"),
        ("movq $0xffffffff,%rax", "0:eax=-1"),
        ("movl $-1,%eax", "0:eax=-1 /\\ 0:al!=1"),
        ("L: incl %eax; cmpl $200,%eax; jne L", "0:al=200"),
    ] {
        assert_always(&test("X86_64", "", code, &format!("forall {holds}")));
    }
}

#[test]
fn an_initial_part_leaves_the_rest_of_its_register_zero() {
    let text =
        test("X86_64", "0:al=-1; 0:bx=-2; 0:ecx=-1;", "nop", "locations [0:rax;0:rbx;0:rcx]");
    assert_eq!(outcome(&text).unwrap().1, ["0:rax=255; 0:rbx=65534; 0:rcx=4294967295;"]);
    assert_refused(&test("X86", "0:AL=256;", "nop", ""), 2, "8 bits of `AL`");
    assert_refused(&test("X86", "0:SI=x;", "nop", ""), 2, "too narrow");
    assert_refused(&test("X86", "0:AH=1;", "nop", ""), 2, "`AH`");
}

#[test]
fn a_part_never_stands_for_a_register_that_outgrows_it() {
    for (value, part) in [(256_u64, "al"), (65_536, "ax"), (1 << 32, "eax"), (256, "ah")] {
        for ending in ["exists 0:@=0", "filter 0:@=0", "locations [0:@]", "exists 0:rbx=0:@"] {
            let code = format!("movq ${value},%rax");
            let text = test("X86_64", "", &code, &ending.replace('@', part));
            assert_refused(&text, 5, &format!("`{part}`"));
        }
    }
    let sum = test("X86", "", "MOV EAX,$255; INC EAX", "exists 0:AL=0");
    assert_refused(&sum, 5, "can compute 256");
}
