//! The places at which one string occurs in another.

use memchr::{memchr_iter, memmem};

/// The offsets of all occurrences, overlapping ones included, in linear time. The empty string is at every character.
pub(crate) fn occurrences<'t>(text: &'t [u8], wanted: &'t [u8]) -> impl Iterator<Item = usize> + 't {
    let (mut last, mut period) = (None::<usize>, None::<usize>);
    // Preparing a search pays only once the text is long.
    let prepared =
        (text.len().saturating_mul(wanted.len()) >= 512 && wanted.len() > 1).then(|| memmem::Finder::new(wanted));
    std::iter::from_fn(move || {
        // Two that overlap by half show how the string repeats. Only one repeat more need then be compared.
        if let (Some(at), Some(period)) = (last, period)
            && text[at + wanted.len()..].starts_with(&wanted[wanted.len() - period..])
        {
            last = Some(at + period);
            return last;
        }
        let from = last.map_or(0, |at| at + 1);
        let rest = text.get(from..).filter(|rest| !rest.is_empty())?;
        let at = from
            + match (&prepared, wanted) {
                (Some(finder), _) => finder.find(rest),
                (None, &[first, ref others @ ..]) => {
                    memchr_iter(first, rest).find(|&at| rest[at + 1..].iter().take(others.len()).eq(others))
                }
                (None, []) => Some(0),
            }?;
        period = period.or(last.map(|last| at - last).filter(|distance| distance * 2 <= wanted.len()));
        last = Some(at);
        last
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::occurrences;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn finds_what_trying_every_place_finds(text in "(a|ab|aab){0,90}", wanted in "(a|ab|aab){0,5}") {
            let plain: Vec<_> = (0..text.len()).filter(|&at| text[at..].starts_with(&wanted)).collect();
            prop_assert_eq!(occurrences(text.as_bytes(), wanted.as_bytes()).collect::<Vec<_>>(), plain);
        }
    }

    #[test]
    fn a_long_repetitive_string_is_not_compared_anew_at_each_place() {
        assert_eq!(occurrences(&vec![b'A'; 1_000_000], &vec![b'A'; 500_000]).count(), 500_001);
    }
}
