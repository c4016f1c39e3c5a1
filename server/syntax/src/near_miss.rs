//! "Did you mean".

/// The candidate most like `name`, if it is near enough to be a slip. Of equals, the first wins.
pub fn near_miss<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    // These bound the time of one search, whatever the file holds.
    const LONGEST: usize = 40;
    const MOST_CANDIDATES: usize = 2_000;

    let length = name.chars().count();
    if length > LONGEST {
        return None;
    }
    // A one-letter name is one slip from every other, so only its case may differ.
    let tolerance = if length == 1 { 0 } else { ((length + 1) / 3).max(1) };
    let lowercase = name.to_lowercase();
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|candidate| *candidate != name)
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}
