//! Breakpoints as the client asks for them, which it may do before there is a program.

use std::collections::BTreeMap;

use dapts::{
    Breakpoint, BreakpointReason, Request, SetBreakpointsArguments, SetFunctionBreakpointsArguments,
};

use crate::client::arguments;

/// One request replaces all the breakpoints of one group.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    File(String),
    Targets,
}

#[derive(Clone)]
pub enum Place {
    /// As the client counts.
    Line(u32),
    Target(String),
}

#[derive(Clone)]
pub struct Wish {
    pub id: u64,
    pub place: Place,
    pub condition: Option<String>,
}

#[derive(Default)]
pub struct Wishes {
    ids: u64,
    pub groups: BTreeMap<Group, Vec<Wish>>,
}

impl Wishes {
    /// Takes a `setBreakpoints` or a `setFunctionBreakpoints`.
    pub fn replace(&mut self, request: &Request) -> Result<(Group, Vec<Wish>), String> {
        let (group, asked): (Group, Vec<_>) = if request.command == "setBreakpoints" {
            let SetBreakpointsArguments { source, breakpoints, .. } = arguments(request)?;
            let lines = breakpoints.into_iter().flatten();
            let asked = lines.map(|it| (Place::Line(it.line), it.condition));
            (Group::File(source.path.unwrap_or_default()), asked.collect())
        } else {
            let SetFunctionBreakpointsArguments { breakpoints } = arguments(request)?;
            let asked = breakpoints.into_iter().map(|it| (Place::Target(it.name), it.condition));
            (Group::Targets, asked.collect())
        };
        let wish = |(place, condition): (Place, Option<String>)| {
            self.ids += 1;
            Wish { id: self.ids, place, condition: condition.filter(|it| !it.trim().is_empty()) }
        };
        let wishes: Vec<Wish> = asked.into_iter().map(wish).collect();
        self.groups.insert(group.clone(), wishes.clone());
        Ok((group, wishes))
    }
}

impl Wish {
    pub fn pending(&self) -> Breakpoint {
        let line = if let Place::Line(line) = self.place { Some(line) } else { None };
        let reason = Some(BreakpointReason::Pending);
        Breakpoint { id: Some(self.id), line, reason, ..Breakpoint::default() }
    }
}

pub fn refused(id: u64, problem: String) -> Breakpoint {
    let reason = Some(BreakpointReason::Failed);
    Breakpoint { id: Some(id), message: Some(problem), reason, ..Breakpoint::default() }
}
