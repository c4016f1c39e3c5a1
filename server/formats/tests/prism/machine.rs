//! Runs the text of an exported model.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::expression::{Expression, Scope, Value, parse};

struct Command {
    guard: Expression,
    rate: Expression,
    updates: Vec<(String, Expression)>,
}

/// The value of each variable, in the order of their declarations.
pub type State = Vec<i64>;

pub struct Machine {
    scope: Scope,
    variables: Vec<(String, RangeInclusive<i64>)>,
    commands: Vec<Command>,
    rewards: Vec<(Expression, Expression)>,
    pub cost: f64,
}

impl Machine {
    /// `largest` is the greatest integer of the tool. A label `"t"` becomes the formula `label_t`.
    pub fn load(model: &str, largest: i64) -> Self {
        let mut machine = Self {
            scope: Scope { values: HashMap::new(), formulas: HashMap::new(), largest },
            variables: Vec::new(),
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
                let (rate, updates) = split_at_colon(rest);
                // Each piece but the first is a value, and each but the last ends with a name.
                let pieces: Vec<&str> = updates.split("'=").collect();
                let updates = pieces.windows(2).map(|pair| {
                    let name = pair[0].rsplit_once('(').unwrap().1;
                    (name.to_owned(), parse(pair[1].rsplit_once(')').unwrap().0))
                });
                let (guard, rate, updates) = (parse(guard), parse(rate), updates.collect());
                self.commands.push(Command { guard, rate, updates });
            }
            ("[]", _, None) => {
                let (guard, reward) = split_at_colon(rest);
                self.rewards.push((parse(guard), parse(reward)));
            }
            ("true", ..) => assert_eq!(rest, ": 0"),
            (name, ..) => {
                let (range, initial) = rest[": [".len()..].split_once("] init ").unwrap();
                let (least, most) = range.split_once("..").unwrap();
                let [least, most] = [least, most].map(|it| it.parse::<i64>().unwrap());
                assert!(least < most, "the range of {name} is too small");
                assert!(most.max(-least).max(most - least) < largest, "that of {name} is too big");
                self.variables.push((name.into(), least..=most));
                self.scope.values.insert(name.into(), self.scope.evaluate(&parse(initial)));
            }
        }
    }

    pub fn get(&self, name: &str) -> Value {
        self.scope.evaluate(&Expression::Name(name.into()))
    }

    pub fn holds(&self, formula: &str) -> bool {
        self.scope.holds(&self.scope.formulas[formula])
    }

    /// Takes the last command that is enabled, so that an update step flushes every write.
    pub fn step(&mut self) {
        let scope = &self.scope;
        let earned = self.rewards.iter().filter(|(guard, _)| scope.evaluate(guard).truth());
        self.cost += earned.map(|(_, reward)| scope.evaluate(reward).number()).sum::<f64>();
        let enabled = self.commands.iter().rfind(|it| scope.evaluate(&it.guard).truth());
        self.enter(&self.after(enabled.expect("no deadlock")));
    }

    pub fn state(&self) -> State {
        self.variables.iter().map(|(name, _)| self.get(name).number() as i64).collect()
    }

    pub fn enter(&mut self, state: &State) {
        for ((name, _), &value) in self.variables.iter().zip(state) {
            *self.scope.values.get_mut(name).unwrap() = Value::Int(value);
        }
    }

    /// The reward of the next transition, and the states that it leads to with their probabilities.
    pub fn transition(&self) -> (f64, Vec<(f64, State)>) {
        let number = |expression| self.scope.evaluate(expression).number();
        let earned = self.rewards.iter().filter(|(guard, _)| self.scope.holds(guard));
        let enabled: Vec<_> =
            self.commands.iter().filter(|it| self.scope.holds(&it.guard)).collect();
        let total: f64 = enabled.iter().map(|it| number(&it.rate)).sum();
        assert!(total > 0.0, "a deadlock");
        let next = enabled.iter().map(|it| (number(&it.rate) / total, self.after(it)));
        (earned.map(|(_, reward)| number(reward)).sum(), next.collect())
    }

    fn after(&self, command: &Command) -> State {
        let (mut state, mut seen) = (self.state(), Vec::new());
        for (name, value) in &command.updates {
            let at = self.variables.iter().position(|(it, _)| it == name).expect(name);
            assert!(!seen.contains(&at), "{name} is updated twice");
            seen.push(at);
            state[at] = match self.scope.evaluate(value) {
                Value::Int(value) if self.variables[at].1.contains(&value) => value,
                value => panic!("{name} cannot take {value:?}"),
            };
        }
        state
    }
}

/// At the first that is not in brackets.
fn split_at_colon(text: &str) -> (&str, &str) {
    let mut depth = 0;
    let parts = text.split_once(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character == ':'
    });
    parts.unwrap()
}
