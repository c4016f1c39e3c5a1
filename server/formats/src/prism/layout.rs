//! The parts of the model's text around the commands.

use ptso_engine::Model;
use ptso_program::{Ratio, TargetKind};
use ptso_syntax::Span;

use super::phases::is_in;
use super::registers::idle_value;
use super::term::{AS_DOUBLE, Term};
use super::{Update, Writer};

const LINE_WIDTH: usize = 100;
const COMMENT_LENGTH: usize = 2 * LINE_WIDTH;

impl Writer<'_> {
    pub fn heading(&mut self, text: &str) {
        self.commands.push(String::new());
        self.comment(text);
    }

    pub fn comment(&mut self, text: &str) {
        self.commands.push(format!("  {}", comment(text)));
    }

    /// A long statement may be quoted for each of its steps, so only its start is looked at.
    pub fn quote(&mut self, span: Span) {
        let text = &self.text[span.range()];
        let mut letters = text.char_indices().filter(|(_, it)| !it.is_whitespace());
        let end = letters.nth(COMMENT_LENGTH).map_or(text.len(), |(at, _)| at);
        self.comment(&format!("line {}: {}", self.line, &text[..end]));
    }

    /// A command that can never run is left out.
    pub fn command(&mut self, guard: Term, rate: &str, updates: &[Update]) {
        if guard.is_false() {
            return;
        }
        let (mut line, mut separator) = (format!("  [] {guard} -> {rate} :"), " ");
        let changes = updates.iter().map(|(name, value)| (name.to_string(), value.to_string()));
        for (name, value) in changes.filter(|(name, value)| name != value) {
            let update = format!("{separator}({name}'={value})");
            if line.len() + update.len() > LINE_WIDTH {
                self.commands.push(std::mem::replace(&mut line, "     ".to_owned()));
            }
            line += &update;
            separator = " & ";
        }
        self.commands.push(line + ";");
    }

    pub fn formula(&mut self, name: &str, term: &Term) {
        self.formulas.push(format!("formula {name} = {term};"));
    }

    /// Gives a term a name like `wanted`. A constant needs none.
    pub fn define(&mut self, wanted: &str, term: Term) -> Term {
        if term.constant().is_some() {
            return term;
        }
        let name = self.vocabulary.names.claim(wanted);
        self.formula(&name, &term);
        term.renamed(name)
    }

    pub fn finish(mut self, model: Model) -> String {
        let mut lines = self.formulas.iter().chain(&self.commands).chain(&self.rewards);
        if lines.any(|line| line.contains(AS_DOUBLE)) {
            // Storm would fold a constant here into a double's literal, which it may then misread.
            let note = comment("Always 1. It lifts a result out of PRISM's 32-bit integers.");
            self.formulas.insert(0, format!("formula {AS_DOUBLE} = phase<0 ? 0.0 : 1; {note}"));
        }
        let (introduction, constants) = (self.introduction(model), self.constants());
        let mut module = vec!["module ptso".to_owned()];
        module.extend(self.declarations());
        let labels = self.labels();
        module.extend(self.commands);
        module.push("endmodule".to_owned());
        let mut rewards = vec!["rewards \"cost\"".to_owned()];
        rewards.extend(self.rewards);
        if rewards.len() == 1 {
            rewards.push("  true : 0;".to_owned());
        }
        rewards.push("endrewards".to_owned());
        let parts = [introduction, constants, self.formulas, module, labels, rewards];
        let parts = parts.iter().filter(|lines| !lines.is_empty());
        parts.map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
    }

    fn introduction(&self, model: Model) -> Vec<String> {
        let name = match model {
            Model::Tso => "Probabilistic TSO",
            Model::Sc => "sequential consistency",
        };
        let mut lines = vec![
            format!("A program under {name}, exported by ptso."),
            "The rates are weights: the embedded chain is the program's, and time means nothing."
                .into(),
            "The states with phase=SCHEDULE are its configurations.".into(),
        ];
        if self.has_buffers() {
            lines.push(match self.can_escape {
                true => {
                    "A run that needs more than BOUND pending writes in all stops at \"escape\"."
                        .into()
                }
                false => {
                    "No run has more than BOUND pending writes, so \"escape\" never holds.".into()
                }
            });
        }
        if let Some(construct) = &self.storm_only {
            lines.push(
                "Some values may need more than 32 bits, which Storm has and PRISM has not.".into(),
            );
            lines.push(format!("The first cause is {construct}."));
        }
        lines.iter().map(|line| comment(line)).chain(["ctmc".to_owned()]).collect()
    }

    fn constants(&self) -> Vec<String> {
        let ratio = |name: &str, Ratio { numerator, denominator }| {
            format!("const double {name} = {numerator}.0/{denominator}.0;")
        };
        let mut lines: Vec<String> =
            self.program.sticky.iter().map(|&it| ratio("STICKY", it)).collect();
        if self.storm_only.is_some() {
            lines.push(comment("PRISM stops here, where it might otherwise overflow unseen."));
            lines.push(format!("const int FOR_STORM_ONLY = {};", 1_u64 << 32));
        }
        let phases = self.phases().into_iter().enumerate();
        lines.extend(phases.map(|(value, name)| format!("const int {name} = {value};")));
        if self.has_buffers() {
            lines.extend(self.program.lazy.map(|lazy| ratio("SKIP", lazy.skip)));
            lines.push(format!("const int BOUND = {};", self.bound));
            lines.push(comment("Where a pending write goes. An array's cells follow its first."));
            for (variable, tag) in self.program.variables.iter().zip(&self.vocabulary.tags) {
                lines.push(format!("const int {tag} = {};", variable.base.0 + 1));
            }
        }
        lines
    }

    fn declarations(&self) -> Vec<String> {
        // Neither tool takes a range of one value.
        let declare = |name: &Term, initial: i128| {
            format!("{name} : [{}..{}] init {initial};", name.lo, name.hi.max(name.lo + 1))
        };
        let mut lines = vec![format!("phase : [0..{}] init SCHEDULE;", self.phases().len() - 1)];
        if self.program.sticky.is_some() {
            let processes = self.program.processes.len();
            lines.push(format!("last : [0..{processes}] init 0; // who ran last, counted from 1"));
        }
        lines.extend(self.vocabulary.scratch.values().map(|it| declare(it, idle_value(it))));
        for (&value, address) in self.program.memory.iter().zip(0_usize..) {
            lines.push(declare(&self.cell(address.into()), value.into()));
        }
        for (process, names) in self.program.processes.iter().zip(&self.vocabulary.processes) {
            let buffer =
                if names.slots.is_empty() { "" } else { ", and its buffer from newest to oldest" };
            lines.extend([String::new(), comment(&format!("{}{buffer}", process.name))]);
            lines.push(declare(&names.pc, process.start.0.into()));
            for (register, name) in process.registers.iter().zip(&names.registers) {
                let initial = register.range.map_or(idle_value(name), |_| register.initial.into());
                lines.extend((!name.is_number()).then(|| declare(name, initial)));
            }
            if !names.slots.is_empty() {
                lines.push(declare(&names.size, process.pending.len() as i128));
            }
            let mut pending = process.pending.iter().rev();
            for (tag, value) in &names.slots {
                let write = pending.next().map_or((0, 0), |it| (it.address.0 + 1, it.value));
                lines.push(declare(tag, write.0.into()) + " " + &declare(value, write.1.into()));
            }
        }
        lines.iter().map(|line| format!("  {line}").trim_end().to_owned()).collect()
    }

    fn labels(&self) -> Vec<String> {
        let mut lines = vec![format!("label \"escape\" = {};", self.has_escaped())];
        let targets = self.program.targets.iter().zip(&self.targets).zip(&self.vocabulary.labels);
        for ((target, holds), label) in targets {
            if self.is_hang(target) {
                lines.push(comment(&format!(
                    "{} has no label: it depends on all later states.",
                    target.name
                )));
                continue;
            }
            let mut line = format!("label \"{label}\" = {};", is_in("SCHEDULE").and(holds.clone()));
            if target.kind != TargetKind::Named || *label != target.name {
                line = format!("{line} {}", comment(&target.name));
            }
            lines.push(line);
        }
        lines
    }
}

/// One line of printable ASCII, whatever the user's text holds.
fn comment(text: &str) -> String {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut line = "// ".to_owned();
    for character in words.chars().take(COMMENT_LENGTH) {
        match character {
            ' '..='~' => line.push(character),
            _ => line.extend(character.escape_unicode()),
        }
    }
    line
}
