//! BASIC's own functions: formatting, ICONV, OCONV and the clock.

use super::series::convert;
use super::{Direction, Format, day_number, direct, style, time_and_date};
use crate::machine::{Call, Done};
use crate::mv::language::{Body, Words, function};

pub(crate) const COMMON: Words = Words {
    statements: &[],
    functions: &[
        function(
            "ICONV",
            Body::Builtin { least: 2, most: 2, run: |call| convert(call, Direction::Input) },
            "ICONV(text, code)",
            "The internal form of a date (D), a time (MT), an amount (MR2) and the like; empty if it is not valid.",
        ),
        function(
            "OCONV",
            Body::Builtin { least: 2, most: 2, run: |call| convert(call, Direction::Output) },
            "OCONV(value, code)",
            "The external form of a value, by the code D, MT, MR, ML, MD, MC, MX, MY, MP, G, T, L, R, P or U.",
        ),
        function("DATE", Body::Builtin { least: 0, most: 0, run: date }, "DATE()", "The days since 31 December 1967."),
        function("TIME", Body::Builtin { least: 0, most: 0, run: time }, "TIME()", "The seconds since midnight."),
        function(
            "TIMEDATE",
            Body::Builtin { least: 0, most: 0, run: timedate },
            "TIMEDATE()",
            "The time and the date, as 13:30:15 02 NOV 1983.",
        ),
    ],
};

pub(crate) const ULTIMATE: Words = Words {
    statements: &[],
    functions: &[function(
        "FMT",
        Body::Builtin { least: 2, most: 2, run: format },
        "FMT(value, format)",
        "The value laid out by a format such as R2,(#12); the same as writing the format after the value.",
    )],
};

fn date(call: &mut Call) -> Done {
    let now = call.io.time()?;
    call.give_whole(day_number(now))
}

fn time(call: &mut Call) -> Done {
    let now = call.io.time()?;
    call.give_whole((now.milliseconds / 1000).into())
}

fn timedate(call: &mut Call) -> Done {
    let now = call.io.time()?;
    call.give_bytes(&time_and_date(now))
}

/// `value format`. A format that makes no sense changes nothing.
pub(crate) fn format(call: &mut Call) -> Done {
    direct::format(call).unwrap_or_else(|| format_any(call))
}

#[cold]
fn format_any(call: &mut Call) -> Done {
    let (style, mut read) = (style(call), 0);
    let done = call.build(|call, out| {
        let (value, code) = (call.string(0)?, call.string(1)?);
        read = value.len() + code.len();
        check_room(call, read)?;
        match Format::parser(call.language())(&code) {
            Some(format) => format.output(&value, &style, out),
            None => out.extend_from_slice(&value),
        }
        Ok(())
    });
    call.spend(read / 4);
    done
}

/// No conversion needs more than a few times what it reads, beside a picture's bounded width.
pub(super) fn check_room(call: &Call, read: usize) -> Done {
    const GROWTH: usize = 4;
    if read > direct::SMALL {
        call.room(read * GROWTH)?;
    }
    Ok(())
}
