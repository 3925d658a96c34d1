//! Advice for a name that was not found.

const MOST_LISTED: usize = 12;

/// A sentence that names the closest candidate, if one is close, and lists the candidates.
pub(crate) fn suggest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    if candidates.is_empty() {
        return "the model declares none".into();
    }
    let mut listed = candidates[..candidates.len().min(MOST_LISTED)].join(", ");
    if candidates.len() > MOST_LISTED {
        listed += &format!(" and {} more", candidates.len() - MOST_LISTED);
    }
    // Only the start of a name is compared, since the distance takes quadratic time.
    let key = |text: &str| format!("{text:.64}").to_lowercase();
    let distances = candidates.iter().map(|candidate| (strsim::osa_distance(&key(name), &key(candidate)), candidate));
    match distances.min().filter(|(distance, _)| *distance <= name.len().min(64) / 3) {
        Some((_, closest)) => format!("did you mean `{closest}`? The candidates are: {listed}"),
        None => format!("the candidates are: {listed}"),
    }
}
