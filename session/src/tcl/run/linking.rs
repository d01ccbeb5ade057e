//! Finding the compiled program that a command, a CALL or an ENTER names.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use timeshare_interp::value::Variant;
use timeshare_interp::{Budget, Fault, Lease, OverBudget, Program};

use super::cache::{self, Compiled};
use super::driver::Run;
use super::serving::fatal;
use crate::Session;
use crate::tcl::verbs::catalog;
use crate::tcl::verbs::object::{self, Object};
use crate::tcl::{Done, Tcl, Trouble};

/// A compiled program, and where it has come from.
#[derive(Debug)]
pub(in crate::tcl) struct Origin {
    /// The file, as this account names it.
    pub file: Vec<u8>,
    pub id: Vec<u8>,
    pub object: Arc<Object>,
    pub program: Arc<Program>,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", String::from_utf8_lossy(&self.file), String::from_utf8_lossy(&self.id))
    }
}

/// The origins of one run's routines, which are charged to its session for as long as the run holds them.
pub(super) struct Origins {
    /// By the address of the program.
    all: HashMap<usize, Arc<Origin>>,
    lease: Lease,
}

impl Origins {
    pub fn new(budget: &Budget) -> Self {
        Self { all: HashMap::new(), lease: budget.lease() }
    }

    pub fn add(&mut self, origin: &Arc<Origin>) -> Result<Arc<Program>, OverBudget> {
        let key = Arc::as_ptr(&origin.program).addr();
        if !self.all.contains_key(&key) {
            self.lease.grow(cache::size_of_source(&origin.object) + origin.program.weight())?;
        }
        self.all.insert(key, Arc::clone(origin));
        Ok(Arc::clone(&origin.program))
    }

    pub fn get(&self, program: &Arc<Program>) -> Option<&Arc<Origin>> {
        self.all.get(&Arc::as_ptr(program).addr())
    }

    pub fn of(&self, program: &Arc<Program>) -> &Arc<Origin> {
        &self.all[&Arc::as_ptr(program).addr()]
    }
}

/// The value of `OPEN 'SUB'`.
#[derive(Debug)]
struct Subroutine(Arc<Origin>);

/// Why there is no program.
pub(super) enum Absence {
    NoObject,
    /// The cause, in plain words.
    Unusable(String),
}

pub(super) type Found = Result<Arc<Origin>, Absence>;

/// The program that was last compiled from an item.
pub(super) async fn load(tcl: &mut Tcl, session: &mut Session, file: &[u8], id: &[u8]) -> Done<Found> {
    let object = match object::load(tcl, session, file, id).await? {
        Some(object) => Some(object),
        None => super::alone::object(tcl, session, file, id).await?,
    };
    let Some(object) = object else { return Ok(Err(Absence::NoObject)) };
    let compiled = cache::compiled(session, id, object).await;
    Ok(origin(file, id, &compiled).ok_or_else(|| {
        let error = compiled.messages.iter().map(|(message, _)| message).find(|message| !message.is_warning);
        let error = error.map(|error| format!(": line {}, column {}: {}", error.line, error.column, error.cause));
        Absence::Unusable(format!("{} does not compile{}", String::from_utf8_lossy(id), error.unwrap_or_default()))
    }))
}

/// The program, if the item has compiled.
pub(super) fn origin(file: &[u8], id: &[u8], compiled: &Compiled) -> Option<Arc<Origin>> {
    let (object, program) = (Arc::clone(&compiled.object), compiled.program.clone()?);
    Some(Arc::new(Origin { file: file.to_vec(), id: id.to_vec(), object, program }))
}

/// The program that the master dictionary has under a name, or else the one in `fallback`.
pub(super) async fn find(
    tcl: &mut Tcl,
    session: &mut Session,
    name: &[u8],
    fallback: Option<&[u8]>,
) -> Done<Result<Arc<Origin>, Fault>> {
    let shown = String::from_utf8_lossy(&name[..name.len().min(255)]);
    let (file, id) = match (catalog::find(tcl, session, name).await?, fallback) {
        (Some(entry), _) => entry,
        (None, Some(file)) => (file.to_vec(), name.to_vec()),
        (None, None) => {
            return Ok(Err(fatal("B25", format!("the master dictionary has no program {shown}")).about(shown)));
        }
    };
    let in_file = String::from_utf8_lossy(&file);
    let (id, cause) = match load(tcl, session, &file, &id).await {
        Ok(Ok(origin)) => return Ok(Ok(origin)),
        Ok(Err(Absence::NoObject)) => ("B25", format!("the file {in_file} has no compiled program {shown}")),
        Ok(Err(Absence::Unusable(cause))) => ("B23", cause),
        Err(Trouble::Plain { cause, .. }) => ("B25", cause),
        Err(trouble) => return Err(trouble),
    };
    Ok(Err(fatal(id, cause).about(shown)))
}

impl Run<'_> {
    /// The subroutine that a CALL names.
    pub(super) async fn link(
        &mut self,
        tcl: &mut Tcl,
        session: &mut Session,
        name: &Variant,
    ) -> Done<Result<Arc<Program>, Fault>> {
        let found = match name.as_object() {
            Some(Subroutine(origin)) => Ok(Arc::clone(origin)),
            None => {
                let searches_file = self.state().language.control.calls_search_file || tcl.runs.is_alone;
                let name = name.bytes().map(|name| name.to_vec()).unwrap_or_default();
                find(tcl, session, &name, searches_file.then_some(&self.main.file)).await?
            }
        };
        Ok(found.and_then(|origin| Ok(tcl.runs.origins.add(self.of_own_dialect(&origin)?)?)))
    }

    /// Refuses a routine whose arithmetic and strings would follow other rules than it was written for.
    fn of_own_dialect<'o>(&self, origin: &'o Arc<Origin>) -> Result<&'o Arc<Origin>, Fault> {
        let (own, other) = (self.main.object.dialect, origin.object.dialect);
        if own == other {
            return Ok(origin);
        }
        Err(fatal("B23", format!("{origin} was compiled as {other}, and the main program as {own}"))
            .about(origin.program.name()))
    }

    /// The subroutine that TRAP names.
    pub(super) async fn link_trap(
        &mut self,
        tcl: &mut Tcl,
        session: &mut Session,
        name: &Variant,
    ) -> Done<Result<Arc<Program>, Fault>> {
        Ok(self.link(tcl, session, name).await?.and_then(|program| match (program.parameter_count(), program.name()) {
            (Some(0), _) => Ok(program),
            (Some(_), name) => Err(fatal("B14", "a trap subroutine can have no parameters").about(name)),
            (None, name) => Err(fatal("B45", format!("{name} does not start with SUBROUTINE")).about(name)),
        }))
    }

    /// The program that ENTER names, which becomes the main one.
    pub(super) async fn link_main(
        &mut self,
        tcl: &mut Tcl,
        session: &mut Session,
        name: &[u8],
    ) -> Done<Result<Arc<Program>, Fault>> {
        let found = find(tcl, session, name, tcl.runs.is_alone.then_some(&self.main.file)).await?;
        Ok(found.and_then(|origin| {
            let mut origins = Origins::new(session.budget());
            let program = origins.add(as_main(self.of_own_dialect(&origin)?)?)?;
            (tcl.runs.origins, self.main) = (origins, origin);
            Ok(program)
        }))
    }

    /// `OPEN 'SUB', '[file ]name'`
    pub(super) async fn open_subroutine(
        &mut self,
        tcl: &mut Tcl,
        session: &mut Session,
        name: &[u8],
    ) -> Done<Option<Variant>> {
        let origin =
            match name.trim_ascii().split(|&byte| byte == b' ').filter(|word| !word.is_empty()).collect::<Vec<_>>()[..]
            {
                [name] => find(tcl, session, name, Some(&self.main.file)).await?.ok(),
                [file, id] => load(tcl, session, file, id).await?.ok(),
                _ => None,
            };
        // It is charged now, since a program could keep many versions of it without ever calling one.
        Ok(origin
            .filter(|origin| tcl.runs.origins.add(origin).is_ok())
            .and_then(|origin| Variant::charged(Subroutine(origin), 0, session.budget()).ok()))
    }
}

/// Refuses to run a subroutine as a main program.
pub(super) fn as_main(origin: &Arc<Origin>) -> Result<&Arc<Origin>, Fault> {
    match origin.program.parameter_count() {
        None => Ok(origin),
        Some(_) => {
            Err(fatal("B14", format!("{origin} is a subroutine, and must be CALLed")).about(origin.program.name()))
        }
    }
}
