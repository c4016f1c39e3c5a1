//! The shared variables, and the cells that constant indexes name.

use ptso_syntax::tree::{Expr, ExprKind, Path};
use ptso_syntax::{Error, ErrorCode, limits};

use super::{Checker, Position};
use crate::scope::{Context, Declaration};
use crate::{Address, Value, Variable};

impl<'a> Checker<'a> {
    pub(super) fn variables(&mut self) {
        let mut has_room = true;
        for declaration in &self.scopes.variables {
            let site = Position::new(declaration.section, Context::Constant);
            let range = self.declared_range(&site, declaration.tree);
            let lengths = self.lengths(&site, declaration);
            let base = self.program.memory.len();
            let cells = lengths
                .iter()
                .flatten()
                .fold(1_usize, |cells, &it| cells.saturating_mul(it as usize));
            let fits = base.saturating_add(cells) <= limits::CELLS;
            if !fits && std::mem::take(&mut has_room) {
                let message = format!("shared memory may have at most {} cells", limits::CELLS);
                self.report.add(Error::new(ErrorCode::Limit, declaration.span, message));
            }
            // An array with an error has no length, and its uses are checked no further.
            let lengths = lengths.filter(|_| fits);
            let variable = Variable {
                name: declaration.name.to_owned(),
                base: Address::from(base),
                length: lengths.as_ref().filter(|it| !it.is_empty()).map(|_| cells as u32),
                lengths: lengths.clone().unwrap_or_default(),
                range,
            };
            if let Some(lengths) = lengths {
                self.fill(&site, &variable, declaration.tree.value.as_ref(), &lengths);
                self.program.memory.resize(base + cells, range.low);
            }
            self.program.variables.push(variable);
        }
    }

    fn lengths(&mut self, site: &Position<'a>, declaration: &Declaration<'a>) -> Option<Vec<u32>> {
        if declaration.tree.lengths().count() > limits::DIMENSIONS {
            let message = format!("an array may have at most {} indexes", limits::DIMENSIONS);
            return self.fail(ErrorCode::Limit, declaration.span, message);
        }
        let allowed = 1..=limits::CELLS as Value;
        let length = |tree| {
            Some(self.constant_in(site, tree, allowed.clone(), "the length of an array")? as u32)
        };
        declaration.tree.lengths().map(length).collect::<Vec<_>>().into_iter().collect()
    }

    /// Appends the cells of a part with these lengths. One value fills it all. A list has an entry
    /// for each row, or one for each cell.
    fn fill(
        &mut self,
        site: &Position<'a>,
        variable: &Variable,
        tree: Option<&Expr>,
        lengths: &[u32],
    ) {
        let cells = lengths.iter().product::<u32>() as usize;
        let Some(Expr { kind: ExprKind::List(entries), extent }) = tree else {
            let value = self.stored(site, tree, &variable.name, variable.range);
            return self.program.memory.extend(std::iter::repeat_n(value, cells));
        };
        let inner = match lengths {
            [rows, inner @ ..] if entries.len() == *rows as usize => inner,
            [_, ..] if entries.len() == cells => &[],
            _ => {
                let message = match lengths.first() {
                    None => "this is one cell, so it takes one value and no list".to_owned(),
                    Some(rows) => {
                        format!("expected {rows} values, but this list has {}", entries.len())
                    }
                };
                return self.report.add(Error::new(
                    ErrorCode::Misuse,
                    site.section.span(*extent),
                    message,
                ));
            }
        };
        entries.iter().for_each(|entry| self.fill(site, variable, Some(entry), inner));
    }

    /// Reports a path that does not have one index for each of the variable's, less the `given`
    /// ones that a `var` parameter has already.
    pub(super) fn check_indexes(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        variable: usize,
        given: usize,
    ) -> Option<()> {
        let wanted = self.scopes.variables[variable].tree.lengths().count() - given;
        let (name, found) = (site.section.text(path.name), path.indexes().count());
        let message = match (wanted, found) {
            _ if wanted == found => return Some(()),
            (0, _) if given == 0 => format!("`{name}` is a shared variable, not an array"),
            (0, _) => format!("`{name}` is one cell here, not an array"),
            (_, 0) => format!(
                "`{name}` is an array; pick a cell, as in `{name}{}`",
                "[0]".repeat(wanted.min(limits::DIMENSIONS))
            ),
            (1, _) => format!("`{name}` takes one index, not {found}"),
            _ => format!("`{name}` takes {wanted} indexes, not {found}"),
        };
        self.fail(ErrorCode::Misuse, site.section.span(path.extent), message)
    }

    /// The cell that a `pending` write or a condition names. Its indexes are constants in range.
    pub(super) fn cell(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        variable: usize,
    ) -> Option<Address> {
        self.check_indexes(site, path, variable, 0)?;
        let mut offset = 0;
        for (dimension, index) in path.indexes().enumerate() {
            let at = self.constant(site, index)?;
            let length = *self.program.variables[variable].lengths.get(dimension)?;
            if !(0..Value::from(length)).contains(&at) {
                let name = site.section.text(path.name);
                let problem =
                    format!("the cells of `{name}` are 0 to {}, but this is {at}", length - 1);
                return self.bad_value(site, index, &problem);
            }
            offset = offset * length + at as u32;
        }
        Some(Address(self.program.variables[variable].base.0 + offset))
    }
}
