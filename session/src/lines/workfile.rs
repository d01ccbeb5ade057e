//! The text in hand: numbered lines, charged to the session's memory.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use timeshare_interp::lines::{Language, Line, split_number};
use timeshare_interp::{Budget, Lease, OverBudget};

use crate::Unsaved;

#[derive(Debug)]
pub(super) struct Workfile {
    /// Typing keeps these in order of number, but a file that is loaded keeps the order that it has.
    lines: Vec<WorkLine>,
    is_in_order: bool,
    lease: Lease,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct WorkLine {
    pub number: u32,
    /// As it was typed, and as it is saved.
    text: Vec<u8>,
    /// How much of `text` is the number. None of it, if the number was supplied.
    indent: usize,
}

impl WorkLine {
    /// A line that starts with one of the language's line numbers.
    pub(super) fn numbered(text: &[u8], language: &Language) -> Option<Self> {
        let (number, statement) =
            split_number(text).filter(|(number, _)| (1..=language.highest_line).contains(number))?;
        Some(Self { number, text: text.to_vec(), indent: text.len() - statement.len() })
    }

    /// A line of data. Its number is no part of it.
    pub(super) fn supplied(number: u32, text: Vec<u8>) -> Self {
        Self { number, text, indent: 0 }
    }

    /// What follows the number.
    pub(super) fn statement(&self) -> &[u8] {
        &self.text[self.indent..]
    }

    pub(super) fn is_empty(&self) -> bool {
        self.statement().trim_ascii().is_empty()
    }

    pub(super) fn stored(&self) -> &[u8] {
        &self.text
    }

    /// As LIST shows it: always with its number.
    pub(super) fn listed(&self) -> Cow<'_, [u8]> {
        if self.indent > 0 {
            Cow::from(&self.text)
        } else {
            [format!("{} ", self.number).as_bytes(), &self.text].concat().into()
        }
    }

    pub(super) fn with_statement(&self, statement: &[u8]) -> Self {
        Self { text: [&self.text[..self.indent], statement].concat(), ..*self }
    }

    pub(super) fn with_number(self, number: u32) -> Self {
        if self.indent == 0 || number == self.number {
            return Self { number, ..self };
        }
        let digits = number.to_string();
        Self { number, text: [digits.as_bytes(), self.statement()].concat(), indent: digits.len() }
    }

    fn weight(&self) -> usize {
        2 * size_of::<Self>() + self.text.len()
    }
}

/// Lines as the compiler takes them.
pub(super) fn source(lines: &[WorkLine]) -> Vec<Line<'_>> {
    let kept = lines.iter().zip(1..).filter(|(line, _)| line.indent > 0 || !line.is_empty());
    kept.map(|(line, position)| Line {
        number: line.number,
        statement: line.statement(),
        position,
        indent: line.indent,
    })
    .collect()
}

/// Whether one of the ranges holds the line.
pub(super) fn within(ranges: &[RangeInclusive<u32>], line: &WorkLine) -> bool {
    ranges.iter().any(|range| range.contains(&line.number))
}

impl Workfile {
    pub(super) fn new(budget: &Budget) -> Self {
        Self { lines: Vec::new(), is_in_order: true, lease: budget.lease() }
    }

    pub(super) fn lines(&self) -> &[WorkLine] {
        &self.lines
    }

    pub(super) fn unsaved(&self, name: &str) -> Unsaved {
        Unsaved { name: name.into(), lines: self.lines.iter().map(|line| line.text.clone()).collect() }
    }

    /// Replaces all the lines by those of an earlier session, and says whether they fit.
    pub(super) fn take_back(&mut self, work: &Unsaved, language: &Language) -> bool {
        let mut highest = 0;
        let line = |text: &Vec<u8>| {
            let line =
                WorkLine::numbered(text, language).unwrap_or_else(|| WorkLine::supplied(highest + 1, text.clone()));
            highest = highest.max(line.number);
            line
        };
        self.set(work.lines.iter().map(line).collect()).is_ok()
    }

    /// Whether each number is higher than the one before it.
    pub(super) fn is_in_order(&self) -> bool {
        self.is_in_order
    }

    /// The highest line number, or 0.
    pub(super) fn last_number(&self) -> u32 {
        let candidates = if self.is_in_order { &self.lines[self.lines.len().saturating_sub(1)..] } else { &self.lines };
        candidates.iter().map(|line| line.number).max().unwrap_or(0)
    }

    /// Replaces all the lines, or changes nothing if the new ones do not fit.
    pub(super) fn set(&mut self, lines: Vec<WorkLine>) -> Result<(), OverBudget> {
        self.lease.resize(lines.iter().map(WorkLine::weight).sum())?;
        self.lines = lines;
        self.check_order();
        Ok(())
    }

    pub(super) fn clear(&mut self) {
        self.retain(|_| false);
        self.lines.shrink_to_fit();
    }

    pub(super) fn retain(&mut self, keep: impl Fn(&WorkLine) -> bool) {
        self.lease.shrink(self.lines.extract_if(.., |line| !keep(line)).map(|line| line.weight()).sum());
        self.check_order();
    }

    /// Stores a line in place of any with its number, or else in front of the first higher one.
    pub(super) fn store(&mut self, line: WorkLine) -> Result<(), OverBudget> {
        self.lease.grow(line.weight())?;
        let index = self.remove(line.number);
        self.lines.insert(index, line);
        Ok(())
    }

    /// Deletes the lines with this number, and gives the index at which such a line belongs.
    pub(super) fn remove(&mut self, number: u32) -> usize {
        if !self.is_in_order {
            let same = self.lines.iter().position(|line| line.number == number);
            let index =
                same.or_else(|| self.lines.iter().position(|line| line.number > number)).unwrap_or(self.lines.len());
            self.retain(|line| line.number != number);
            return if self.is_in_order { self.remove(number) } else { index };
        }
        let found = self.lines.binary_search_by_key(&number, |line| line.number);
        if let Ok(index) = found {
            self.lease.shrink(self.lines.remove(index).weight());
        }
        found.unwrap_or_else(|index| index)
    }

    fn check_order(&mut self) {
        self.is_in_order = self.lines.is_sorted_by(|a, b| a.number < b.number);
    }
}
