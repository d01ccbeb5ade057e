//! Moving and joining strings.

use crate::machine::{Call, Done};

/// `(text) -> text`
pub(crate) fn copy(call: &mut Call<'_>) -> Done {
    join(call)
}

/// `(text...) -> text`
pub(crate) fn join(call: &mut Call<'_>) -> Done {
    call.build_text(|call, joined| {
        (0..call.operand_count()).for_each(|part| joined.extend_from_slice(call.text(part)));
        Ok(())
    })
}

/// `(text) -> number`
pub(crate) fn length(call: &mut Call<'_>) -> Done {
    call.give_value(call.text(0).len() as f64)
}

/// Compares texts as if the shorter were padded with blanks, in the order that `code` gives the characters.
pub(crate) fn compare_padded(a: &[u8], b: &[u8], code: impl Fn(u8) -> u8) -> f64 {
    let code_at = |text: &[u8], index: usize| f64::from(code(text.get(index).copied().unwrap_or(b' ')));
    let same = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let mut differences = (same..a.len().max(b.len())).map(|index| code_at(a, index) - code_at(b, index));
    differences.find(|&difference| difference != 0.0).unwrap_or(0.0)
}
