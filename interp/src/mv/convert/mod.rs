//! Conversion codes and format strings.
//!
//! [`Conversion`], [`Translation`] and [`Format`] are pure: parse a code once, and apply it to any number of values.
//! The built-in functions of BASIC are a thin layer over them.

mod amount;
mod calendar;
mod characters;
mod conversion;
mod date;
mod decimal;
mod direct;
mod entry;
mod exits;
mod format;
mod functions;
mod mask;
mod picture;
mod recent;
mod selection;
mod series;
#[cfg(test)]
mod tests;
mod time;
mod translation;
mod word;

pub use conversion::{Conversion, Direction, Style, Unconverted};
pub(crate) use decimal::{Decimal, split_digits, value_of, write_whole};
pub(crate) use entry::InputMask;
pub use exits::{Exit, ExitCall};
pub use format::{Complaint, Format};
pub(crate) use functions::{COMMON, ULTIMATE, format};
pub(crate) use series::series;
pub use time::{date_text, day_number, seconds_of, time_and_date, time_text};
pub use translation::Translation;

use crate::machine::Call;
use recent::Recent;

/// What a run keeps for its conversions.
#[derive(Debug, Default)]
pub struct State {
    /// Numeric dates have the day before the month.
    pub day_first: bool,
    conversions: Recent<Conversion>,
    formats: Recent<Format>,
    /// A series of codes that waits for an answer: the code that asked, and the value so far.
    series: Option<(usize, Vec<u8>)>,
}

/// Where the dialects differ.
#[derive(Debug, Clone, Copy)]
pub struct Traits {
    /// See [`Style::blank_for_bracket`].
    pub(in crate::mv) blank_for_bracket: bool,
    /// The characters that stand for places in an INPUT mask.
    input_places: &'static [u8],
    /// An INPUT mask with nothing in it takes no characters, rather than any.
    empty_mask_is_full: bool,
    complains_in_capitals: bool,
}

/// PICK's rules.
pub const PICK_TRAITS: Traits =
    Traits { blank_for_bracket: false, input_places: b"#*%", empty_mask_is_full: false, complains_in_capitals: true };

/// Ultimate's rules.
pub const ULTIMATE_TRAITS: Traits =
    Traits { blank_for_bracket: true, input_places: b"#*%&", empty_mask_is_full: true, complains_in_capitals: false };

fn style(call: &mut Call) -> Style {
    let precision = call.precision();
    Style::of(call.state(), precision)
}

impl Style {
    #[inline]
    fn of(state: &super::State, precision: u8) -> Self {
        let blank_for_bracket = state.language.convert.blank_for_bracket;
        Self { day_first: state.convert.day_first, this_year: None, precision, blank_for_bracket }
    }
}
