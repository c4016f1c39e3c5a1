//! Prints a test as a `.ptso` program, statement for statement.

use std::collections::HashMap;

use ptso_program::{
    Atomic, BinaryOp, Condition, Expr, FamilySource, Observation, Op, Operand, Pc, Place, Process,
    Program, TargetKind, UnaryOp, Value,
};

use super::{Error, compile};

/// Comments line up at most this far in.
const COMMENT_COLUMN: usize = 44;

/// The `.ptso` program with the same targets and answers as a litmus test.
pub fn import(text: &str) -> Result<String, Vec<Error>> {
    let litmus = compile(text)?;
    let program = &litmus.program;
    let mut head = vec![format!("// The litmus test {}.", litmus.name)];
    if litmus.observer.residues.hull.lo < 0 {
        head.push(format!(
            "// Values wrap at the domain, so -1 is kept as {}.",
            program.domain - 1
        ));
    }
    if program.domain != 256 || litmus.observer.residues.hull.lo < 0 {
        head.push(format!("domain {}", program.domain));
    }
    let variables = program.variables.iter().zip(&program.memory);
    head.extend(declaration("var", variables.map(|(variable, &value)| (&variable.name, value))));
    let mut blocks = vec![head];
    for (process, source) in program.processes.iter().zip(&litmus.source_map.families) {
        blocks.push(Printer { program, process }.process(source, text));
    }
    let named = program.targets.iter().filter(|target| target.kind == TargetKind::Named);
    let targets =
        named.map(|it| format!("target {} = {}", it.name, condition(program, &it.condition)));
    let claims =
        program.claims.iter().map(|it| format!("expect never {}", program.target(it.target).name));
    let mut tail: Vec<String> = targets.chain(claims).collect();
    if !program.claims.is_empty() {
        tail.insert(1, "// The program is exact as long as its values stay in range.".to_owned());
    }
    blocks.push(tail);
    Ok(blocks.iter().map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n"))
}

fn declaration<'a>(
    keyword: &str,
    names: impl Iterator<Item = (&'a String, Value)>,
) -> Option<String> {
    let declare = |(name, value): (&String, Value)| match value {
        0 => name.clone(),
        _ => format!("{name} = {value}"),
    };
    let names: Vec<String> = names.map(declare).collect();
    (!names.is_empty()).then(|| format!("{keyword} {}", names.join(", ")))
}

struct Printer<'a> {
    program: &'a Program,
    process: &'a Process,
}

impl Printer<'_> {
    fn process(&self, source: &FamilySource, text: &str) -> Vec<String> {
        let mut labels: HashMap<Pc, Vec<&str>> = HashMap::new();
        for label in &source.labels {
            labels.entry(label.pc).or_default().push(&label.name);
        }
        let mut rows = Vec::new();
        for (index, (instruction, place)) in
            self.process.code.iter().zip(&source.statements).enumerate()
        {
            let own = labels.get(&index.into()).into_iter().flatten();
            let prefix: String = own.map(|label| format!("{label}: ")).collect();
            let original =
                text[place.span.range()].split_whitespace().collect::<Vec<_>>().join(" ");
            let original = original.replace(char::is_control, " ");
            let jumps = instruction.next.index() != index + 1;
            let statement = match instruction.op {
                Op::Term if index + 1 == self.process.code.len() => String::new(),
                Op::Skip if jumps => format!("goto {}", labels[&instruction.next][0]),
                ref op => self.statement(op, &labels),
            };
            rows.push((format!("  {prefix}{statement}").trim_end().to_owned(), original));
        }
        let widths = rows.iter().map(|(code, _)| code.chars().count());
        let width = widths.filter(|&width| width <= COMMENT_COLUMN).max().unwrap_or(0);
        let registers = self.process.registers.iter().map(|it| (&it.name, it.initial));
        let mut lines = vec![format!("proc {} {{", self.process.name)];
        lines.extend(declaration("  reg", registers));
        for (code, original) in rows.into_iter().filter(|(code, _)| !code.is_empty()) {
            lines.push(if original.is_empty() {
                code
            } else {
                format!("{code:width$} // {original}")
            });
        }
        lines.push("}".to_owned());
        lines
    }

    fn statement(&self, op: &Op, labels: &HashMap<Pc, Vec<&str>>) -> String {
        let show = |expr| expression(expr, &|operand| self.operand(operand)).0;
        let register = |id| self.operand(&Operand::Register(id));
        match op {
            Op::Write { place, value } => format!("{} := {}", self.place(place), show(value)),
            Op::Assign { register: id, value } => format!("{} := {}", register(*id), show(value)),
            Op::Atomic { result, place, atomic } => {
                let (name, operands) = match atomic {
                    Atomic::Cas { old, new } => ("cas", vec![old, new]),
                    Atomic::CompareExchange { old, new } => ("cmpxchg", vec![old, new]),
                    Atomic::Exchange(value) => ("xchg", vec![value]),
                    Atomic::FetchAdd(value) => ("fadd", vec![value]),
                    Atomic::FetchSub(value) => ("fetch_sub", vec![value]),
                    Atomic::FetchOr(value) => ("fetch_or", vec![value]),
                    Atomic::FetchAnd(value) => ("fetch_and", vec![value]),
                    Atomic::FetchXor(value) => ("fetch_xor", vec![value]),
                };
                let operands: Vec<String> = operands.into_iter().map(show).collect();
                let result = result.map(|id| register(id) + " := ").unwrap_or_default();
                format!("{result}{name}({}, {})", self.place(place), operands.join(", "))
            }
            Op::Branch { test, taken } => format!("if {} then {}", show(test), labels[taken][0]),
            Op::Assert(test) => format!("assert {}", show(test)),
            Op::Fence => "fence".to_owned(),
            Op::Skip => "skip".to_owned(),
            Op::Term => "term".to_owned(),
            Op::Draw { .. }
            | Op::FutexWait { .. }
            | Op::Asleep(_)
            | Op::FutexWake { .. }
            | Op::AtomicBlock => unreachable!("no x86 instruction is lowered to this"),
        }
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Register(id) => self.process.registers[id.index()].name.clone(),
            Operand::Read(place) => self.place(place),
        }
    }

    fn place(&self, place: &Place) -> String {
        match place {
            Place::Cell(address) => self.program.cell_name(*address),
            Place::Element { .. } => unreachable!("a litmus test has no arrays"),
        }
    }
}

fn condition(program: &Program, condition: &Condition) -> String {
    let leaf = |observation: &Observation| match observation {
        Observation::Register(process, register) => {
            let process = program.process(*process);
            format!("{}.{}", process.name, process.registers[register.index()].name)
        }
        Observation::Memory(address) => program.cell_name(*address),
        Observation::Final(inner) => format!("final({})", self::condition(program, inner)),
        label => {
            let leaf = Expr::Leaf(label.clone());
            let target = program.targets.iter().find(|target| target.condition == leaf);
            target.expect("each exit that a condition mentions has a label").name.clone()
        }
    };
    expression(condition, &leaf).0
}

/// The text, and how tightly its outermost operator binds.
fn expression<Leaf>(expr: &Expr<Leaf>, leaf: &dyn Fn(&Leaf) -> String) -> (String, u8) {
    const UNARY: u8 = 9;
    let at_least =
        |(text, own): (String, u8), needed| if own < needed { format!("({text})") } else { text };
    match expr {
        Expr::Constant(value) => (value.to_string(), UNARY),
        Expr::Leaf(name) => (leaf(name), UNARY),
        Expr::Unary(op, operand) => {
            let sign = match op {
                UnaryOp::Not => '!',
                UnaryOp::Negate => '-',
                UnaryOp::BitNot => '~',
            };
            (format!("{sign}{}", at_least(expression(operand, leaf), UNARY)), UNARY)
        }
        Expr::Conditional(..) => unreachable!("a litmus test chooses by multiplying"),
        Expr::Chain(first, rest) => {
            rest.iter().fold(expression(first, leaf), |left, (op, right)| {
                let (sign, own) = spelling(*op);
                (at_least(left, own) + sign + &at_least(expression(right, leaf), own + 1), own)
            })
        }
    }
}

fn spelling(op: BinaryOp) -> (&'static str, u8) {
    match op {
        BinaryOp::Or => (" || ", 0),
        BinaryOp::And => (" && ", 1),
        BinaryOp::Equal => (" == ", 2),
        BinaryOp::NotEqual => (" != ", 2),
        BinaryOp::Less => (" < ", 2),
        BinaryOp::LessOrEqual => (" <= ", 2),
        BinaryOp::Greater => (" > ", 2),
        BinaryOp::GreaterOrEqual => (" >= ", 2),
        BinaryOp::BitOr => (" | ", 3),
        BinaryOp::BitXor => (" ^ ", 4),
        BinaryOp::BitAnd => (" & ", 5),
        BinaryOp::ShiftLeft => (" << ", 6),
        BinaryOp::ShiftRight => (" >> ", 6),
        BinaryOp::Index => unreachable!("a litmus test has no arrays"),
        BinaryOp::Add => (" + ", 7),
        BinaryOp::Subtract => (" - ", 7),
        BinaryOp::Multiply => (" * ", 8),
        BinaryOp::Divide => (" / ", 8),
        BinaryOp::Remainder => (" % ", 8),
    }
}
