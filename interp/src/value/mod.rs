//! The values of the MultiValue family: scaled integers and byte strings, each made from the other only when needed.

mod buffer;
mod fixed;
mod landmarks;
mod list;
mod matrix;
mod short;
pub(crate) mod words;

use std::any::Any;
use std::fmt::Debug;
use std::ops::Deref;
use std::sync::Arc;

// With no weak count, seeing that it is unique takes no locked instruction.
use triomphe::Arc as Shared;

pub use buffer::{Buffer, Cursor};
pub use fixed::{Fixed, Parsed};
pub use landmarks::Landmarks;
pub use list::List;
pub use matrix::Matrix;
pub use short::Short;

use crate::{Budget, Lease, OverBudget};

/// What a variable holds. Cloning is cheap, except for an array.
#[derive(Debug, Clone, Default)]
pub enum Variant {
    #[default]
    Unassigned,
    Number(Fixed),
    Short(Short),
    /// Shared until someone changes it.
    Long(Shared<Buffer>),
    Array(Box<Matrix>),
    /// A file, a select list or a subroutine.
    Object(Arc<dyn Object>),
}

const _: () = assert!(size_of::<Variant>() == 24);

/// A value that is neither a number nor a string.
pub trait Object: Any + Debug + Send + Sync {}

impl<T: Any + Debug + Send + Sync> Object for T {}

#[derive(Debug)]
struct Charged<T> {
    object: T,
    _lease: Lease,
}

/// A value's text: borrowed from a string, or spelled out from a number.
#[derive(Debug, Clone, Copy)]
pub enum Bytes<'v> {
    Borrowed(&'v [u8]),
    Spelled(Short),
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Bytes::Borrowed(bytes) => bytes,
            Bytes::Spelled(short) => short,
        }
    }
}

impl Variant {
    pub const EMPTY: Self = Self::Short(Short::EMPTY);

    #[inline]
    pub const fn whole(number: i64) -> Self {
        Self::Number(Fixed::whole(number))
    }

    pub const fn truth(holds: bool) -> Self {
        Self::whole(holds as i64)
    }

    #[inline]
    pub fn text(bytes: &[u8], budget: &Budget) -> Result<Self, OverBudget> {
        match Short::of(bytes) {
            Some(short) => Ok(Self::Short(short)),
            None => Self::joined(bytes, &[], budget),
        }
    }

    /// As `text`, without a copy.
    pub fn from_vec(bytes: Vec<u8>, budget: &Budget) -> Result<Self, OverBudget> {
        match Short::of(&bytes) {
            Some(short) => Ok(Self::Short(short)),
            None => Ok(Self::Long(Shared::new(Buffer::adopt(bytes, budget)?))),
        }
    }

    /// A string that is charged to nobody, as a program's constants are.
    pub(crate) fn constant(bytes: &[u8]) -> Self {
        Short::of(bytes).map_or_else(|| Self::Long(Shared::new(Buffer::uncharged(bytes))), Self::Short)
    }

    pub fn joined(head: &[u8], tail: &[u8], budget: &Budget) -> Result<Self, OverBudget> {
        let mut joined = Self::Unassigned;
        joined.set_joined(head, tail, budget).map(|()| joined)
    }

    pub fn object(object: impl Object) -> Self {
        Self::Object(Arc::new(object))
    }

    /// An object that a program may make any number of. It holds `more` bytes besides itself.
    pub fn charged<T: Object>(object: T, more: usize, budget: &Budget) -> Result<Self, OverBudget> {
        let mut lease = budget.lease();
        lease.grow(size_of::<Charged<T>>() + 4 * size_of::<usize>() + more)?;
        Ok(Self::object(Charged { object, _lease: lease }))
    }

    pub fn as_object<T: Object>(&self) -> Option<&T> {
        let Self::Object(object) = self else { return None };
        let object = &**object as &dyn Any;
        object.downcast_ref().map(|charged: &Charged<T>| &charged.object).or_else(|| object.downcast_ref())
    }

    /// A charged object that no other variable has.
    pub(crate) fn as_own_object<T: Object>(&mut self) -> Option<&mut T> {
        let Self::Object(object) = self else { return None };
        (Arc::get_mut(object)? as &mut dyn Any).downcast_mut().map(|charged: &mut Charged<T>| &mut charged.object)
    }

    /// The text of a string, a number or a select list.
    #[inline(always)]
    pub fn bytes(&self) -> Option<Bytes<'_>> {
        match self.as_string() {
            Some(text) => Some(Bytes::Borrowed(text)),
            None => self.text_of_other(),
        }
    }

    /// The text of a value that is held as a string.
    #[inline(always)]
    pub(crate) fn as_string(&self) -> Option<&[u8]> {
        match self {
            Self::Short(short) => Some(short),
            Self::Long(buffer) => Some(buffer),
            _ => None,
        }
    }

    /// Where the bytes of a long string or a long select list lie.
    #[inline]
    pub fn buffer(&self) -> Option<&Buffer> {
        match self {
            Self::Long(buffer) => Some(buffer),
            Self::Object(_) => self.as_object::<List>()?.entries.buffer(),
            _ => None,
        }
    }

    #[inline(never)]
    fn text_of_other(&self) -> Option<Bytes<'_>> {
        match self {
            Self::Number(number) => Some(Bytes::Spelled(number.spelled())),
            _ => self.as_object().map(List::text),
        }
    }

    /// The number that a string or a number stands for, cut to `precision` places. The empty string is 0.
    #[inline]
    pub fn to_fixed(&self, precision: u8) -> Parsed {
        match self {
            Self::Number(number) => Parsed::Number(number.cut_to(precision)),
            Self::Short(short) => Fixed::parse(short, precision),
            Self::Long(buffer) => Fixed::parse(buffer, precision),
            Self::Unassigned | Self::Array(_) | Self::Object(_) => Parsed::Text,
        }
    }

    /// The length of a long string, and 0 for any other value.
    #[inline]
    pub(crate) fn long_length(&self) -> usize {
        if let Self::Long(buffer) = self { buffer.len() } else { 0 }
    }

    /// Whether it is a long string that another value has too.
    #[inline]
    pub(crate) fn is_shared(&self) -> bool {
        matches!(self, Self::Long(buffer) if !buffer.is_unique())
    }

    /// The buffer of a long string, if that may be changed where it lies.
    #[inline]
    fn own_buffer(&mut self) -> Option<&mut Buffer> {
        let Self::Long(buffer) = self else { return None };
        Shared::get_mut(buffer).filter(|buffer| buffer.is_charged())
    }

    #[inline(always)]
    fn has_nothing_to_free(&self) -> bool {
        matches!(self, Self::Unassigned | Self::Number(_) | Self::Short(_))
    }

    /// Assigns, with no call unless the old value has something to free. The new one is made where it is to lie.
    #[inline(always)]
    fn set_with(&mut self, make: impl FnOnce() -> Self) {
        if !self.has_nothing_to_free() {
            self.free();
        }
        std::mem::forget(std::mem::replace(self, make()));
    }

    #[cold]
    #[inline(never)]
    fn free(&mut self) {
        *self = Self::Unassigned;
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, value: Self) {
        self.set_with(|| value);
    }

    #[inline(always)]
    pub(crate) fn set_number(&mut self, number: Fixed) {
        self.set_with(|| Self::Number(number));
    }

    #[inline(always)]
    pub(crate) fn set_short(&mut self, short: Short) {
        self.set_with(|| Self::Short(short));
    }

    /// Assigns a number, unless the old value has something to free.
    #[inline(always)]
    pub(crate) fn set_number_in_place(&mut self, number: Fixed) -> Option<()> {
        self.has_nothing_to_free().then(|| self.set_number(number))
    }

    /// An element of an array.
    #[inline(always)]
    pub(crate) fn element(&mut self, row: i64, column: i64) -> Option<&mut Self> {
        let Self::Array(matrix) = self else { return None };
        let index = matrix.index(row, column)?;
        matrix.cells.get_mut(index)
    }

    /// Assigns two texts joined. A long result goes into the old string's room, if that suits it.
    #[inline]
    pub(crate) fn set_joined(&mut self, head: &[u8], tail: &[u8], budget: &Budget) -> Result<(), OverBudget> {
        if head.len() + tail.len() > short::MOST {
            return self.set_long(head, tail, budget);
        }
        self.set_short(Short::of(head).unwrap_or(Short::EMPTY));
        if let Self::Short(short) = self {
            short.append(tail);
        }
        Ok(())
    }

    fn set_long(&mut self, head: &[u8], tail: &[u8], budget: &Budget) -> Result<(), OverBudget> {
        if !self.own_buffer().is_some_and(|buffer| buffer.refill(head, tail)) {
            *self = Self::Long(Shared::new(Buffer::joined(head, tail, budget)?));
        }
        Ok(())
    }

    /// The value's text, to be changed in place. What has no text becomes empty.
    #[inline]
    pub fn edit(&mut self, budget: &Budget) -> Result<&mut Buffer, OverBudget> {
        if self.own_buffer().is_none() {
            self.make_own(budget)?;
        }
        Ok(self.own_buffer().expect("it has just been made long and unique"))
    }

    fn make_own(&mut self, budget: &Budget) -> Result<(), OverBudget> {
        let buffer = Buffer::joined(self.bytes().as_deref().unwrap_or_default(), &[], budget)?;
        buffer.set_cursor(self.cursor());
        *self = Self::Long(Shared::new(buffer));
        Ok(())
    }

    /// Adds to the value's text, in amortised constant time.
    #[inline]
    pub fn append(&mut self, tail: &[u8], budget: &Budget) -> Result<(), OverBudget> {
        if let Self::Short(short) = self
            && short.append(tail)
        {
            return Ok(());
        }
        if !matches!(self, Self::Long(_)) {
            return self.append_to_other(tail, budget);
        }
        self.edit(budget)?.extend(tail)
    }

    fn append_to_other(&mut self, tail: &[u8], budget: &Budget) -> Result<(), OverBudget> {
        *self = Self::joined(self.bytes().as_deref().unwrap_or_default(), tail, budget)?;
        Ok(())
    }

    /// The attribute that was last found in the string, or its first.
    #[inline]
    pub fn cursor(&self) -> Cursor {
        if let Self::Long(buffer) = self { buffer.cursor() } else { Cursor::START }
    }
}

/// Whether two values are spelled alike, or are one object. This is not BASIC's `=`.
impl PartialEq for Variant {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unassigned, Self::Unassigned) => true,
            (Self::Object(a), Self::Object(b)) => Arc::ptr_eq(a, b),
            (Self::Array(a), Self::Array(b)) => a.shape == b.shape && a.cells == b.cells,
            _ => self.bytes().zip(other.bytes()).is_some_and(|(a, b)| *a == *b),
        }
    }
}
