/// The words by which electrophysiology labs label catheters and their sites.
const CATHETERS: &str =
    "abl abld ablp csd csp egm halo hbe his hisd hism hisp hra iegm lasso mapd mapp rva rvd rvp";
/// With one number these are surface leads: CS5 is a modified V5, RV4 a right chest lead, and
/// "map 17" an electrode of a body-surface map.
const IN_PAIRS: [&str; 3] = ["cs", "rv", "map"];

/// Whether `name` is that of an electrogram from inside the heart, as `CS 1-2`, `MAP d` or `His`.
///
/// No list is complete, so `false` says little.
pub fn names_catheter(name: &str) -> bool {
    let name = name.to_lowercase();
    let has = |word: &str| name.split(|c: char| !c.is_alphabetic()).any(|own| own == word);
    let numbers: Vec<_> =
        name.split(|c: char| !c.is_ascii_digit()).filter(|n| !n.is_empty()).collect();
    // CS12 is the pair 1-2.
    let is_single = matches!(numbers[..], [number] if number.len() == 1 || !has("cs"));
    !has("ecg") && (CATHETERS.split(' ').any(has) || !is_single && IN_PAIRS.into_iter().any(has))
}

#[cfg(test)]
mod tests {
    #[test]
    fn catheters_are_told_from_surface_leads() {
        for name in
            ["CS 1-2", "CS1-2", "CS12", "CS d", "MAP 1-2", "RV 1-2", "RVa", "His p", "ABL d"]
        {
            assert!(super::names_catheter(name), "{name}");
        }
        for name in ["V1", "aVR", "CS5", "CM5", "RV4", "map 17", "ECG 1", "ch3", "I-II", "MLII"] {
            assert!(!super::names_catheter(name), "{name}");
        }
    }
}
