//! Counts how often a test met the case that it is about, in each style of program.

use crate::generate::Style;

#[derive(Default)]
pub struct Tally([u64; 2]);

impl Tally {
    pub fn note(&mut self, style: Style, occurs: bool) {
        self.0[style as usize] += u64::from(occurs);
    }

    #[track_caller]
    pub fn assert_at_least(&self, basic: u64, full: u64) {
        let [in_basic, in_full] = self.0;
        assert!(
            in_basic >= basic && in_full >= full,
            "only {in_basic} cases in the basic style, and {in_full} in the full one"
        );
    }
}
