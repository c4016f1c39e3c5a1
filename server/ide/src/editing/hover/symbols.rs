//! What a hover says about a declared name.

use ptso_program::scope::{Context, Declaration, LocalKind, Scopes, Symbol};
use ptso_program::{Constants, Value, ValueRange};
use ptso_syntax::tree::{ExprKind, Family, StatementKind};
use ptso_syntax::{Parse, Section, excerpt};

use super::card;
use crate::editing::calls::{Body, Callers};
use crate::editing::index::{Index, Role};
use crate::editing::outline::declarator_span;
use crate::editing::signature::Signature;
use crate::wording;

/// More processes or functions than this are only counted.
const MOST_NAMES: usize = 8;

pub(super) fn describe(parse: &Parse, index: &Index<'_>, symbol: Symbol) -> Option<String> {
    let scopes = &index.scopes;
    let mut describer = Describer { parse, index, scopes, constants: Constants::of(scopes) };
    match symbol {
        Symbol::Constant(constant) => describer.constant(&scopes.constants[constant]),
        Symbol::Variable(variable) => Some(describer.variable(variable)),
        Symbol::Register { process, register } => Some(describer.register(process, register)),
        Symbol::Process(process) => Some(describer.process(process)),
        Symbol::Index(process) => describer.family_index(process),
        Symbol::Function(function) => Some(describer.function(function)),
        Symbol::FunctionLabel { function, label } => describer.unused_label(function, label),
        Symbol::Local(local) => describer.local(local),
        Symbol::Label { .. } | Symbol::Target(_) => None,
    }
}

struct Describer<'a> {
    parse: &'a Parse,
    index: &'a Index<'a>,
    scopes: &'a Scopes<'a>,
    constants: Constants<'a>,
}

impl<'a> Describer<'a> {
    fn constant(&mut self, constant: &Declaration<'a>) -> Option<String> {
        let value = self.constants.evaluate(constant.section, constant.tree.value.as_ref()?);
        let value = value.map_or(String::new(), |value| format!(" with the value {value}"));
        let prose = format!("A constant{value}. `--set {}=…` overrides it.", constant.name);
        Some(card(&self.code("const", constant), &prose))
    }

    fn variable(&mut self, id: usize) -> String {
        let variable = &self.scopes.variables[id];
        let length = |tree| self.constants.evaluate(variable.section, tree).filter(|&it| it > 0);
        let lengths: Option<Vec<Value>> = variable.tree.lengths().map(length).collect();
        let what = match lengths.as_deref() {
            Some([]) => "A shared variable".to_owned(),
            Some(&[only]) => format!("A shared array of {}", wording::counted(only as _, "cell")),
            Some(several) => {
                let lengths: Vec<_> = several.iter().map(|&it| wording::count(it as _)).collect();
                format!("A shared array of {} cells", lengths.join(" × "))
            }
            None => "A shared array".to_owned(),
        };
        let (contents, callers) = (self.contents(variable), Callers::of(self.scopes));
        let [writers, readers] = [Role::writes, Role::reads].map(|is_wanted| {
            let uses = self.index.uses(Symbol::Variable(id)).filter(|it| is_wanted(it.role));
            self.names(&callers.processes_running(uses.map(|it| it.context).collect()), "processes")
        });
        let prose = format!("{what}{contents}.\n\nWritten by {writers}. Read by {readers}.");
        card(&self.code("var", variable), &prose)
    }

    fn register(&mut self, process: usize, register: usize) -> String {
        let process = &self.scopes.processes[process];
        let register = &process.registers[register];
        let owner = if process.index.is_some() { "each member of " } else { "" };
        let contents = self.contents(register);
        let prose = format!("A register, private to {owner}`{}`{contents}.", process.name);
        card(&self.code("reg", register), &prose)
    }

    /// `, with values from 0 to 3, at first 1`, as far as that is known.
    fn contents(&mut self, Declaration { section, tree, .. }: &Declaration<'a>) -> String {
        let range = match &tree.range {
            Some(own) => self.constants.range(*section, own),
            None => self.constants.domain(self.parse),
        };
        let Some(range) = range else { return String::new() };
        let initial = match &tree.value {
            Some(value) => self.constants.evaluate(*section, value),
            None => Some(0).filter(|&zero| range.contains(zero)),
        };
        let initial = initial.map(|value| format!(", at first {}", range.wrap(value)));
        format!(", with values from {range}{}", initial.unwrap_or_default())
    }

    fn process(&mut self, process: usize) -> String {
        let scope = &self.scopes.processes[process];
        let name = scope.name;
        let prose = match scope.tree.family.as_ref().map(|it| self.values(scope.section, it)) {
            None => "A process, with its own registers and store buffer.".to_owned(),
            Some(Some(ValueRange { low, high })) => {
                format!("A family of processes, `{name}[{low}]` to `{name}[{}]`.", high - 1)
            }
            Some(None) => "A family of processes.".to_owned(),
        };
        card(&self.header(process), &prose)
    }

    fn family_index(&mut self, process: usize) -> Option<String> {
        let scope = &self.scopes.processes[process];
        let values = self.extent(scope.section, scope.tree.family.as_ref()?);
        let prose = format!("A constant in each member of `{}`{values}.", scope.name);
        Some(card(&self.header(process), &prose))
    }

    fn header(&self, process: usize) -> String {
        let scope = &self.scopes.processes[process];
        let body = scope.section.span(scope.tree.body.extent);
        format!("proc {}", excerpt(&self.parse.text()[scope.span.start..body.start]))
    }

    fn function(&self, function: usize) -> String {
        let callers = Callers::of(self.scopes);
        let direct = callers.direct(function);
        let mut indirect = callers.processes_running(direct.to_vec());
        indirect.retain(|process| !direct.contains(process));
        let prose = match (direct, &indirect[..]) {
            ([], _) => "A function that nothing calls.".to_owned(),
            (_, []) => format!("A function, called by {}.", self.names(direct, "others")),
            _ => format!(
                "A function, called by {}, and indirectly by {}.",
                self.names(direct, "others"),
                self.names(&indirect, "processes")
            ),
        };
        card(&format!("fn {}", Signature::of(&self.scopes.functions[function]).label), &prose)
    }

    /// The analysis speaks for a label that some process has.
    fn unused_label(&self, function: usize, label: usize) -> Option<String> {
        let scope = &self.scopes.functions[function];
        let users = Callers::of(self.scopes).processes_running(vec![Context::Function(function)]);
        let prose = format!("A label in `{}`, which no process calls.", scope.name);
        users.is_empty().then(|| card(&format!("{}:", scope.labels[label].0), &prose))
    }

    fn local(&mut self, id: usize) -> Option<String> {
        let local = self.scopes.locals[id];
        let (section, owner) = (local.section, Body::of(self.scopes, local.owner));
        let owner = owner.map_or("", |body| body.name);
        let values = match local.range.map(|range| self.constants.range(section, range)) {
            Some(Some(range)) => format!(", with values from {range}."),
            Some(None) => ".".to_owned(),
            None => ". It has no range, so it never wraps.".to_owned(),
        };
        let (code, counter) = self.declaration(id)?;
        let extent = counter.map(|it| self.extent(section, it)).unwrap_or_default();
        let prose = match local.kind {
            LocalKind::Let => format!("A register for the rest of its block{values}"),
            LocalKind::Parameter => {
                format!("A parameter of `{owner}`, which is a register{values}")
            }
            LocalKind::SharedParameter => format!(
                "A parameter of `{owner}` that stands for the shared variable, array or cell that \
                 the call names. Using it is a shared access."
            ),
            LocalKind::Counter => {
                format!("The counter of a `for`{extent}. It never wraps, and cannot be assigned.")
            }
            LocalKind::Quantified => format!("A constant in the condition after it{extent}."),
        };
        Some(card(&excerpt(code), &prose))
    }

    /// The text that declares a local, and its bounds if it counts.
    fn declaration(&self, id: usize) -> Option<(&'a str, Option<&'a Family>)> {
        let local = self.scopes.locals[id];
        let (section, mut found) = (local.section, None);
        let mut offer = |name, extent, counter| {
            if section.span(name) == local.span {
                found = Some((section.text(extent), counter));
            }
        };
        if let Context::Function(function) = local.owner {
            let parameters = &self.scopes.functions[function].tree.parameters;
            parameters.iter().for_each(|it| offer(it.name, it.extent, None));
        }
        let item = section.item()?;
        item.for_each_expression(&mut |outermost| {
            outermost.walk(&mut |part| {
                if let ExprKind::Quantifier(it) = &part.kind {
                    let header = it.word.extent.to(it.variable.high.extent);
                    offer(it.variable.index, header, Some(&it.variable));
                }
            });
        });
        item.body().into_iter().for_each(|body| {
            body.walk(&mut |statement| {
                if let StatementKind::Let(it) = &statement.kind {
                    offer(it.name, statement.extent, None);
                } else if let StatementKind::For(it) = &statement.kind {
                    offer(it.counter.index, it.header, Some(&it.counter));
                }
            });
        });
        found
    }

    /// `, from 0 to 2`, if the bounds are constant.
    fn extent(&mut self, section: Section<'a>, counter: &Family) -> String {
        self.values(section, counter).map_or(String::new(), |range| format!(", from {range}"))
    }

    fn values(&mut self, section: Section<'a>, counter: &Family) -> Option<ValueRange> {
        let low = self.constants.evaluate(section, &counter.low)?;
        let high = self.constants.evaluate(section, &counter.high)?;
        (low < high).then_some(ValueRange { low, high })
    }

    fn code(&self, keyword: &str, declaration: &Declaration<'_>) -> String {
        let text = self.parse.text();
        format!("{keyword} {}", excerpt(&text[declarator_span(text, declaration).range()]))
    }

    fn names(&self, bodies: &[Context], plural: &str) -> String {
        let named = bodies.iter().filter_map(|&context| Body::of(self.scopes, context));
        match bodies.len() {
            0 => "no process".to_owned(),
            1..=MOST_NAMES => wording::list(named.map(|body| format!("`{}`", body.name))),
            many => format!("{many} {plural}"),
        }
    }
}
