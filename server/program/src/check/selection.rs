//! The labels and registers that a condition, a claim or a cost names.

use std::ops::Range;

use ptso_syntax::tree::{Name, Path};
use ptso_syntax::{Error, ErrorCode};

use super::process::Layout;
use super::{Checker, Position};
use crate::scope::{BUILT_IN_LABELS, Context, Symbol};
use crate::{Mention, TargetId};

/// What `p.name` or `p[e].name` means.
pub(super) struct Selection {
    pub layout: Layout,
    pub members: Range<usize>,
    pub part: Part,
}

#[derive(Clone, Copy)]
pub(super) enum Part {
    /// An index into the targets of one process.
    Label(usize),
    Register(usize),
}

impl<'a> Checker<'a> {
    /// Records that `path` names these labels, and gives their targets.
    pub(super) fn mention(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        selection: &Selection,
        label: usize,
    ) -> Vec<TargetId> {
        let targets: Vec<TargetId> = selection
            .members
            .clone()
            .map(|member| selection.layout.target(member, label))
            .collect();
        self.map
            .mentions
            .push(Mention { span: site.section.span(path.extent), targets: targets.clone() });
        targets
    }

    /// Like [`Self::select`], where a whole family will not do.
    pub(super) fn select_one(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        member: Name,
    ) -> Option<Selection> {
        let selection = self.select(site, path, member)?;
        let family = self.scopes.process(site.section.text(path.name))?;
        let scope = &self.scopes.processes[family];
        if path.index.is_some() || scope.index.is_none() {
            return Some(selection);
        }
        let (name, member) =
            (scope.name, site.section.text(member.to(path.inner.unwrap_or(member))));
        let one = format!("{}.{member}", self.first_member(family));
        let mut message = format!("`{name}` is a family; pick a member, as in `{one}`");
        if matches!(selection.part, Part::Label(_)) {
            message += &format!(", or use `count({name}.{member})` in a target");
        }
        let span = site.section.span(path.extent);
        self.report.add(Error::new(ErrorCode::Misuse, span, message).with_rewrite(span, &one));
        None
    }

    pub(super) fn select(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        member: Name,
    ) -> Option<Selection> {
        let scopes = self.scopes;
        let (name, span) = (site.section.text(path.name), site.section.span(path.name));
        let Some(family) = scopes.process(name) else {
            let names = scopes.processes.iter().map(|scope| scope.name);
            let error = self.report.unknown(span, format!("there is no process `{name}`"), names);
            self.report.add(error);
            return None;
        };
        let part = self.part(site, family, path, member)?;
        let (layout, members) = self.members(site, path, family)?;
        Some(Selection { layout, members, part })
    }

    /// The one member that the path's index names, or without an index all of them.
    pub(super) fn members(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        family: usize,
    ) -> Option<(Layout, Range<usize>)> {
        let (scopes, name) = (self.scopes, site.section.text(path.name));
        let layout = self.layouts[family].clone()?;
        let Some(index) = &path.index else {
            let members = layout.members();
            return Some((layout, members));
        };
        if scopes.processes[family].index.is_none() {
            let message = format!("`{name}` is one process, not a family, so it takes no index");
            return self.fail(ErrorCode::Misuse, site.section.span(index.extent), message);
        }
        if let Some(second) = path.more_indexes.first() {
            return self.fail(
                ErrorCode::Misuse,
                site.section.span(second.extent),
                "a family has one index",
            );
        }
        let value = self.constant(site, index)?;
        if !layout.indexes.contains(&value) {
            let problem = format!(
                "there is no `{name}[{value}]`; the range is {:?}, without its end",
                layout.indexes
            );
            return self.bad_value(site, index, &problem);
        }
        let member = value.abs_diff(layout.indexes.start) as usize;
        Some((layout, member..member + 1))
    }

    fn part(
        &mut self,
        site: &Position<'a>,
        family: usize,
        path: &Path,
        member: Name,
    ) -> Option<Part> {
        if let Some(label) = path.inner {
            return self.function_label(site, family, member, label).map(Part::Label);
        }
        let (scopes, name) = (self.scopes, site.section.text(member));
        let scope = &scopes.processes[family];
        if let Some(built_in) = BUILT_IN_LABELS.iter().position(|label| *label == name) {
            return Some(Part::Label(self.layouts[family].as_ref()?.labels + built_in));
        }
        match scopes.member(family, name) {
            Some(Symbol::Label { label, .. }) => Some(Part::Label(label)),
            Some(Symbol::Register { register, .. }) => Some(Part::Register(register)),
            _ => {
                let is_let = || {
                    scopes
                        .locals
                        .iter()
                        .any(|it| it.name == name && it.owner == Context::Process(family))
                };
                let span = site.section.span(member);
                let message = if self.report.would_name(span) && is_let() {
                    format!("a target cannot name `{name}`; declare it with `reg`")
                } else if scopes.function(name).is_some() {
                    format!(
                        "`{name}` is a function; add one of its labels, as in `{}.{name}.LABEL`",
                        scope.name
                    )
                } else {
                    format!("`{}` has no label or register `{name}`", scope.name)
                };
                let labels = scope.labels.iter().map(|(label, _)| *label).chain(BUILT_IN_LABELS);
                let members = labels.chain(scope.registers.iter().map(|register| register.name));
                self.report.add(self.report.unknown(span, message, members));
                None
            }
        }
    }

    fn function_label(
        &mut self,
        site: &Position<'a>,
        family: usize,
        function: Name,
        label: Name,
    ) -> Option<usize> {
        let (scopes, section) = (self.scopes, site.section);
        let (name, called) = (section.text(function), &self.layouts[family].as_ref()?.functions);
        let Some(&(function, first)) =
            called.iter().find(|(it, _)| scopes.functions[*it].name == name)
        else {
            let message = format!("`{}` calls no function `{name}`", scopes.processes[family].name);
            let names = called.iter().map(|&(it, _)| scopes.functions[it].name);
            self.report.add(self.report.unknown(section.span(function), message, names));
            return None;
        };
        let found = scopes.label_in(Context::Function(function), section.text(label));
        if found.is_none() {
            let message = format!("`{name}` has no label `{}`", section.text(label));
            let labels = scopes.functions[function].labels.iter().map(|(label, _)| *label);
            self.report.add(self.report.unknown(section.span(label), message, labels));
        }
        Some(first + found?)
    }
}
