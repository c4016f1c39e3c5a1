//! What every method works with during one request to an analyser.

use std::sync::Arc;

use super::GraphRace;
use crate::budget::RequestBudget;
use crate::context::Context;
use crate::workers::Workers;

pub(crate) struct Request<'c> {
    pub context: &'c Arc<Context>,
    pub budget: &'c RequestBudget,
    pub workers: Workers,
    /// It outlives the request, so that the next one goes on where this one stopped.
    pub race: &'c mut GraphRace,
}
