use ptso_syntax::{format, parse};

use crate::invariants::check_text;
use crate::programs;

fn formatted(text: &str) -> String {
    check_text(text);
    format(&parse(text)).unwrap()
}

#[test]
fn the_reference_programs_are_formatted() {
    for text in programs() {
        assert_eq!(formatted(&text), text);
    }
}

#[test]
fn a_messy_program() {
    let text = "\n\n// header  \nconst N=2,M=-N*( 1+1 );;\nvar   flag [ N ],turn  // the lock
var cost;domain(4)   // small\n\n\n\n/* two\n   lines */
proc p[ i in -1 .. N ]weight(i+2)\n{\n\n reg a ,\nb=1
wait :if(flag[1-i]==0)then cs;
      cs:
while !a&&\n// why\nb{a=cas( turn,0,- -1 )\n\n}
if a{skip;skip;}\nelse\n{ // other\ncost:=a/*mid*/-1}
if (a ||\nb\n) {\n}\n// last\n}
expect reach( p[0] . cs )<1e-3";
    insta::assert_snapshot!(formatted(text));
}

#[test]
fn messy_functions_loops_and_ranges() {
    let text = "domain - 1 .. 8;var a [2] [2] :0 .. 4=[ [1,2] ,\n[3,0,] ],top:i8=-0x1F
fn f (var m ,\nn : (1)..4)\n{ // why\nlet r:u8=n<<1|~ m&1_0
m+=r?-1:( 2 );m ++;m --\t// down\nm-- /* too */ ;a[0] [r]-- \nreturn(r)}
fn g(){return;}
proc p{\nloop\n{await(top)&&!top;await-top}
do{top>>=\n1}\n\nwhile(top?\n1:\n0)\ndo{}// test\nwhile top
for k in(0)..-1{atomic\n{f (top,1)}}\nawait:loop[0]=do(1)}
expect never exists j in 0 .. 2 :\np . f . l&&forall k in(0)..j:(k)";
    insta::assert_snapshot!(formatted(text));
}

#[test]
fn line_ends_and_a_byte_order_mark_are_kept() {
    assert_eq!(formatted("proc p {\r\nskip // c\r\n}"), "proc p {\r\n  skip // c\r\n}\r\n");
    assert_eq!(formatted("\u{feff}proc p {\rskip\r}\r"), "\u{feff}proc p {\r  skip\r}\r");
    assert_eq!(formatted(" \n"), "");
}

#[test]
fn only_syntax_errors_stand_in_the_way() {
    assert_eq!(formatted("proc p {x:=y}"), "proc p { x := y }\n");
    let broken = parse("proc p { x := }");
    assert_eq!(format(&broken), Err(broken.errors()));
}
