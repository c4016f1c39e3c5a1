//! Answers queries by letting several methods take turns, with allowances that double.
//!
//! No method is best on every program: a finite chain may be far smaller or far larger than the
//! graph of plain configurations, and the exact graph may be quicker or slower than its superset.
//! Taking turns costs a small factor over the best one, and no hard query starves an easy one.

mod certify;
mod demand;
mod graphs;
mod lone;
mod pace;
mod proof_search;
mod race;
mod refine;
mod remainder;
mod request;
mod schedule;
mod sinks;
mod task;
mod tuning;

pub(crate) use self::graphs::{ProvedGraph, machine_for};
pub(crate) use self::pace::{GrowthPlanner, Outflow};
pub(crate) use self::proof_search::ProofSearch;
pub(crate) use self::race::GraphRace;
pub(crate) use self::request::Request;
pub(crate) use self::schedule::answer;
pub(crate) use self::sinks::{ChainQuestion, QuestionSinks, explored};
pub(crate) use self::tuning::GROWTH;
