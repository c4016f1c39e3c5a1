//! Runs the text of an exported model.

use std::collections::HashMap;

use crate::expression::{Expression, Scope, Value, parse};

pub struct Machine {
    scope: Scope,
    /// The greatest value of each variable.
    ranges: HashMap<String, i64>,
    /// Each with its guard and its updates.
    commands: Vec<(Expression, Vec<(String, Expression)>)>,
    rewards: Vec<(Expression, Expression)>,
    pub cost: f64,
}

impl Machine {
    /// `largest` is the greatest integer of the tool. A label `"t"` becomes the formula `label_t`.
    pub fn load(model: &str, largest: i64) -> Self {
        let mut machine = Self {
            scope: Scope { values: HashMap::new(), formulas: HashMap::new(), largest },
            ranges: HashMap::new(),
            commands: Vec::new(),
            rewards: Vec::new(),
            cost: 0.0,
        };
        let frame = ["ctmc", "module ptso", "endmodule", "rewards \"cost\"", "endrewards"];
        let lines = model.lines().map(|line| line.split("//").next().unwrap());
        let text: String = lines.filter(|line| !frame.contains(line)).collect();
        for item in text.split(';').map(str::trim).filter(|item| !item.is_empty()) {
            machine.add(item);
        }
        machine
    }

    fn add(&mut self, item: &str) {
        let largest = self.scope.largest;
        let parse = |text| parse(text, largest);
        let (head, rest) = item.split_once(' ').unwrap();
        match (head, rest.split_once(" = "), rest.split_once(" -> ")) {
            ("const", Some((name, value)), _) => {
                let value = self.scope.evaluate(&parse(value));
                self.scope.values.insert(name.split_once(' ').unwrap().1.into(), value);
            }
            ("formula", Some((name, body)), _) => {
                self.scope.formulas.insert(name.into(), parse(body));
            }
            ("label", Some((name, body)), _) => {
                let name = format!("label_{}", name.trim_matches('"'));
                self.scope.formulas.insert(name, parse(body));
            }
            ("[]", _, Some((guard, rest))) => {
                let (rate, updates) = rest.split_once(" :").unwrap();
                parse(rate);
                // Each piece but the first is a value, and each but the last ends with a name.
                let pieces: Vec<&str> = updates.split("'=").collect();
                let updates = pieces.windows(2).map(|pair| {
                    let name = pair[0].rsplit_once('(').unwrap().1;
                    (name.to_owned(), parse(pair[1].rsplit_once(')').unwrap().0))
                });
                self.commands.push((parse(guard), updates.collect()));
            }
            ("[]", _, None) => {
                let (guard, reward) = rest.split_once(" : ").unwrap();
                self.rewards.push((parse(guard), parse(reward)));
            }
            (name, ..) => {
                let (most, initial) = rest[": [0..".len()..].split_once("] init ").unwrap();
                let most = most.parse().unwrap();
                assert!(most < largest, "the range of {name} is too big");
                self.ranges.insert(name.into(), most);
                self.scope.values.insert(name.into(), self.scope.evaluate(&parse(initial)));
            }
        }
    }

    pub fn get(&self, name: &str) -> Value {
        self.scope.evaluate(&Expression::Name(name.into()))
    }

    /// Takes the last command that is enabled, so that an update step flushes every write.
    pub fn step(&mut self) {
        let scope = &self.scope;
        let earned = self.rewards.iter().filter(|(guard, _)| scope.evaluate(guard).truth());
        self.cost += earned.map(|(_, reward)| scope.evaluate(reward).number()).sum::<f64>();
        let enabled = self.commands.iter().rfind(|(guard, _)| scope.evaluate(guard).truth());
        let updates = enabled.expect("no deadlock").1.iter();
        let updates: Vec<_> = updates.map(|(name, it)| (name, scope.evaluate(it))).collect();
        for (name, value) in updates {
            let fits = matches!(value, Value::Int(it) if (0..=self.ranges[name]).contains(&it));
            assert!(fits, "{name} cannot take {value:?}");
            self.scope.values.insert(name.clone(), value);
        }
    }
}
