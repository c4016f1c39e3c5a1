//! Takes random transitions, with the odds of the chain.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashMap;

use crate::Exhausted;
use crate::budget::{Meter, map_bytes};
use crate::semantics::{
    Choice, Chooser, Effect, Laziness, LocalId, Locals, Recorder, Turn, Unpacked, UpdateWords,
    Weights,
};

/// Values of `sticky`, `lazy` and `below`. A bug of weak memory mostly needs one process to get
/// far while its writes wait.
const BIASES: [(f64, f64, u32); 3] = [(20.0, 0.95, 8), (200.0, 0.995, 16), (4.0, 0.8, 4)];

/// The weight of a process that stays out of a duel.
const BYSTANDER: f64 = 1e-4;

/// One whole transition.
pub(crate) struct Transition {
    /// Who ran, and from which local state.
    pub stepper: Option<(usize, LocalId)>,
    pub cost: u64,
    /// The step may have moved other processes too.
    pub is_joint: bool,
}

/// Neighbouring seeds give unrelated streams, and so do neighbouring numbers.
pub(crate) fn stream(seed: u64, number: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(
        seed.wrapping_mul(0xd134_2543_de82_ef95).rotate_left(32) ^ number,
    )
}

impl Chooser for Xoshiro256PlusPlus {
    fn choose(&mut self, choice: Choice) -> u32 {
        match choice {
            Choice::Flip(chance) => {
                u32::from(self.random_range(0..chance.denominator) < chance.numerator)
            }
            Choice::Uniform(count) => self.random_range(0..count),
        }
    }
}

pub(crate) struct Walker {
    pub locals: Locals,
    weights: Weights,
    laziness: Option<Laziness>,
    words: UpdateWords,
    /// Word counts by packed buffer sizes, since sorting sizes for every flush would be slow.
    packed_words: FxHashMap<u64, f64>,
    /// The bits for each buffer's size in such a key.
    size_bits: usize,
    /// The running sums of the enabled processes' weights.
    sums: Vec<f64>,
    /// If set, it gets every step and flush.
    pub turns: Option<Vec<Turn>>,
}

impl Walker {
    pub fn new(locals: Locals) -> Self {
        let context = Arc::clone(&locals.context);
        Self {
            locals,
            weights: context.weights.clone(),
            laziness: context.laziness,
            words: UpdateWords::default(),
            packed_words: FxHashMap::default(),
            size_bits: (64 / context.processes().max(1)).min(32),
            sums: vec![0.0; context.processes()],
            turns: None,
        }
    }

    /// Takes one of several sets of odds, the program's own among them. They all allow the same runs.
    /// With `is_duel`, two of the processes take nearly all the steps.
    pub fn bias(&mut self, choice: u64, is_duel: bool) {
        let context = &self.locals.context;
        let mut base = vec![if is_duel { BYSTANDER } else { 1.0 }; context.processes()];
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(choice);
        let (count, first) = (base.len(), rng.random_range(0..base.len()));
        base[first] = 1.0;
        base[(first + rng.random_range(1..count.max(2))) % count] = 1.0;
        (self.weights, self.laziness) = match BIASES
            .get(choice as usize % (BIASES.len() + usize::from(!is_duel)))
        {
            Some(&(sticky, skip, below)) => {
                (Weights::sticky(base, sticky), Some(Laziness { skip, update: 1.0 - skip, below }))
            }
            None => (context.weights.clone(), context.laziness),
        };
    }

    pub fn bytes(&self) -> usize {
        self.turns.as_deref().map_or(0, size_of_val)
            + self.locals.bytes()
            + self.words.bytes()
            + map_bytes(&self.packed_words)
    }

    /// `None` once nothing can change any more.
    #[inline]
    pub fn advance(
        &mut self,
        configuration: &mut Unpacked,
        rng: &mut Xoshiro256PlusPlus,
        meter: &mut Meter,
    ) -> Result<Option<Transition>, Exhausted> {
        let mut transition = Transition { stepper: None, cost: 0, is_joint: false };
        if let Some(process) = self.schedule(configuration, rng) {
            let stepper = Some((process, configuration.locals[process]));
            let mut chooser = Recorder::new(rng);
            if let Some(step) = configuration.step(&mut self.locals, process, &mut chooser) {
                self.note(Turn::Step(process, chooser.choices()));
                transition = Transition {
                    stepper,
                    cost: step.cost,
                    is_joint: matches!(step.effect, Effect::Joint),
                };
            }
        }
        let pending: usize = configuration.buffers.iter().map(|buffer| buffer.len()).sum();
        if pending == 0 {
            return Ok(transition.stepper.is_some().then_some(transition));
        }
        if !self.skips_update(pending, rng) {
            self.update(configuration, pending, rng, meter, |_| {})?;
        }
        Ok(Some(transition))
    }

    #[inline]
    fn note(&mut self, turn: Turn) {
        if let Some(turns) = &mut self.turns {
            turns.push(turn);
        }
    }

    /// Draws the process that steps next, unless none is enabled.
    #[inline]
    pub fn schedule(&mut self, at: &Unpacked, rng: &mut Xoshiro256PlusPlus) -> Option<usize> {
        let mut total = 0.0;
        for (process, sum) in self.sums.iter_mut().enumerate() {
            if at.is_enabled(&mut self.locals, process) {
                total += self.weights.of(process, at.last);
            }
            *sum = total;
        }
        if total == 0.0 {
            return None;
        }
        let draw = rng.random::<f64>() * total;
        Some(self.sums.iter().filter(|&&sum| sum <= draw).count())
    }

    #[inline]
    pub fn skips_update(&self, pending: usize, rng: &mut Xoshiro256PlusPlus) -> bool {
        let laziness = self.laziness.filter(|it| it.applies(pending as u32));
        laziness.is_some_and(|it| rng.random::<f64>() < it.skip)
    }

    /// Picks an update word uniformly, one letter at a time, and tells `flushed` each letter.
    #[inline]
    pub fn update(
        &mut self,
        configuration: &mut Unpacked,
        mut pending: usize,
        rng: &mut Xoshiro256PlusPlus,
        meter: &mut Meter,
        mut flushed: impl FnMut(usize),
    ) -> Result<(), Exhausted> {
        loop {
            let buffers = &configuration.buffers;
            if let Some(only) = buffers.iter().position(|buffer| buffer.len() == pending) {
                for _ in 0..rng.random_range(0..=pending as u32) {
                    configuration.flush(only);
                    self.note(Turn::Flush(only));
                    flushed(only);
                }
                return Ok(());
            }
            meter.tick(pending)?;
            let mut draw = rng.random::<f64>() * self.count(configuration, None)? - 1.0;
            if draw < 0.0 {
                return Ok(());
            }
            let mut chosen = 0;
            for process in (0..buffers.len()).filter(|&process| !buffers[process].is_empty()) {
                chosen = process;
                draw -= self.count(configuration, Some(process))?;
                if draw < 0.0 {
                    break;
                }
            }
            configuration.flush(chosen);
            self.note(Turn::Flush(chosen));
            flushed(chosen);
            pending -= 1;
        }
    }

    /// The number of update words, after one flush of `flushed` if it is given.
    fn count(
        &mut self,
        configuration: &Unpacked,
        flushed: Option<usize>,
    ) -> Result<f64, Exhausted> {
        let sizes = configuration.buffers.iter().enumerate();
        let sizes = sizes.map(|(p, buffer)| buffer.len() as u32 - u32::from(flushed == Some(p)));
        let key = sizes.clone().try_fold(0, |key: u64, size| {
            (u64::from(size) >> self.size_bits == 0)
                .then(|| key << self.size_bits | u64::from(size))
        });
        if let Some(&count) = key.and_then(|key| self.packed_words.get(&key)) {
            return Ok(count);
        }
        let count = self.words.count(&sizes.collect::<Vec<u32>>()).ok_or(Exhausted::Memory)?;
        self.packed_words.extend(key.map(|key| (key, count)));
        Ok(count)
    }
}
