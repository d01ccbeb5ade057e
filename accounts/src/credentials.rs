//! Passwords, public keys and random numbers.

use std::sync::Arc;
use std::thread;

use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use argon2::{Argon2, Params};
use tokio::sync::{Semaphore, oneshot};

use crate::error::within;
use crate::{Error, Result};

/// The longest password.
pub const MAX_PASSWORD_BYTES: usize = 1024;
/// The longest public key with its comment. A 16,384-bit RSA key takes under 3,000 bytes.
const MAX_KEY_LINE_BYTES: usize = 8192;
/// The most hashes of one kind at a time. Each takes a core and up to 19 MiB.
const MAX_HASHING_THREADS: usize = 4;
const NICENESS: i32 = 5;

/// Makes and checks Argon2id hashes on threads of its own, a few at a time.
pub(crate) struct Hasher {
    params: Params,
    permits: Arc<Semaphore>,
}

impl Hasher {
    /// 19 MiB and two passes.
    pub fn for_logons() -> Self {
        Self::new(Params::default())
    }

    /// 1 MiB and one pass: a program may open a file in a loop, and only those with whom it is shared can guess.
    pub fn for_files() -> Self {
        Self::new(Params::new(1024, 1, 1, None).expect("the costs are within Argon2's range"))
    }

    fn new(params: Params) -> Self {
        // Half the cores stay free for those who are logged on.
        let threads = thread::available_parallelism().map_or(1, |cores| cores.get() / 2);
        Self { params, permits: Arc::new(Semaphore::new(threads.clamp(1, MAX_HASHING_THREADS))) }
    }

    /// The hash of a new password, if there is one.
    pub async fn hash(&self, password: Option<&str>) -> Result<Option<String>> {
        let Some(password) = password else { return Ok(None) };
        check_password(password)?;
        let password = password.to_owned();
        let hash =
            self.run(move |argon2| argon2.hash_password(password.as_bytes()).map(|hash| hash.to_string())).await?;
        hash.map(Some).map_err(|error| Error::System(format!("cannot hash the password: {error}")))
    }

    /// Whether `password` matches. Without a hash it does not, but the answer takes as long.
    pub async fn verify(&self, password: &[u8], hash: Option<&str>) -> Result<bool> {
        if password.len() > MAX_PASSWORD_BYTES {
            return Ok(false);
        }
        let hash = hash.map(PasswordHash::new).transpose();
        let hash = hash.map_err(|error| Error::Damaged(format!("a password's hash cannot be read: {error}")))?;
        let password = password.to_vec();
        self.run(move |argon2| match hash {
            Some(hash) => argon2.verify_password(&password, &hash).is_ok(),
            None => {
                let _ = std::hint::black_box(argon2.hash_password(&password));
                false
            }
        })
        .await
    }

    async fn run<T: Send + 'static>(&self, work: impl FnOnce(Argon2) -> T + Send + 'static) -> Result<T> {
        let failed = |cause: &dyn std::fmt::Display| Error::System(format!("cannot hash the password: {cause}"));
        let permit = self.permits.clone().acquire_owned().await.map_err(|error| failed(&error))?;
        let (answer, answered) = oneshot::channel();
        let params = self.params.clone();
        // The thread keeps the permit, so a caller that gives up does not make room for more work.
        let hashing = move || {
            give_way();
            let _ = answer.send(work(Argon2::from(params)));
            drop(permit);
        };
        thread::Builder::new().name("password".into()).spawn(hashing).map_err(|error| failed(&error))?;
        answered.await.map_err(|error| failed(&error))
    }
}

/// Puts this thread below those that echo keys, and no higher than those that run programs.
fn give_way() {
    #[cfg(target_os = "linux")]
    if let Ok(usual) = rustix::process::getpriority_process(Some(rustix::process::getpid())) {
        // Only raising a priority can fail.
        _ = rustix::process::setpriority_process(Some(rustix::thread::gettid()), usual + NICENESS);
    }
}

/// Refuses what cannot be a password.
pub fn check_password(password: &str) -> Result<()> {
    within(password.len(), MAX_PASSWORD_BYTES, "the bytes in a password")?;
    if password.is_empty() || password.contains(char::is_control) {
        return Err(Error::Invalid("a password may not be empty, or hold a control character".into()));
    }
    Ok(())
}

/// A random password of 80 bits that is easy to read out and to type, such as `k7fq-2mxw-9thc-e4ra`.
pub fn generate_password() -> String {
    const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let group =
        |_| random().to_le_bytes()[..4].iter().map(|byte| char::from(ALPHABET[usize::from(byte % 32)])).collect();
    (0..4).map(group).collect::<Vec<String>>().join("-")
}

pub(crate) fn random() -> u64 {
    getrandom::u64().expect("the system has a source of random numbers")
}

/// Checks the shape of `ALGORITHM BASE64 [COMMENT]`, and makes it safe to show.
pub(crate) fn tidy_key(line: &str) -> Result<String> {
    within(line.len(), MAX_KEY_LINE_BYTES, "the bytes in a public key")?;
    let line = line.replace(char::is_control, " ");
    let is_base64 = |text: &str| text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte));
    match line.split_whitespace().collect::<Vec<_>>() {
        words if words.len() >= 2 && words[1].starts_with("AAAA") && is_base64(words[1]) => Ok(words.join(" ")),
        _ => Err(Error::Invalid("a public key must have the form ALGORITHM BASE64".into())),
    }
}

/// Whether two keys are the same, whatever their comments.
pub(crate) fn same_key(one: &str, other: &str) -> bool {
    one.split_whitespace().take(2).eq(other.split_whitespace().take(2))
}
