//! Groups the locations that one instruction or one equality brings together.

use std::collections::HashMap;

use super::tree::{Location, Test};

/// Each location's class, and the number of classes.
pub fn classes(test: &Test) -> (HashMap<Location, usize>, usize) {
    let mut sets = DisjointSets::default();
    for instruction in test.threads.iter().flat_map(|thread| &thread.code) {
        sets.unite(instruction.kind.operands().into_iter().filter_map(|source| source.location()));
    }
    for proposition in test.filter.iter().chain([&test.condition]) {
        proposition.for_each_equality(&mut |left, right| {
            sets.unite([left].into_iter().chain(right.location()));
        });
    }
    for &location in test.declarations.keys().chain(&test.shown) {
        sets.unite([location]);
    }
    let mut members = std::mem::take(&mut sets.members);
    members.values_mut().for_each(|member| *member = sets.root(*member));
    (members, sets.parents.len())
}

#[derive(Default)]
struct DisjointSets {
    members: HashMap<Location, usize>,
    parents: Vec<usize>,
}

impl DisjointSets {
    fn unite(&mut self, locations: impl IntoIterator<Item = Location>) {
        let mut common = None;
        for location in locations {
            let member = *self.members.entry(location).or_insert(self.parents.len());
            if member == self.parents.len() {
                self.parents.push(member);
            }
            let root = self.root(member);
            self.parents[root] = *common.get_or_insert(root);
        }
    }

    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }
}
