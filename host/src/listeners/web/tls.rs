//! TLS from the operator's certificate, which is read again when its file has been renewed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use parking_lot::Mutex;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

use crate::settings::Settings;

pub struct Tls {
    /// The certificate's and the key's.
    files: [PathBuf; 2],
    loaded: Mutex<([Option<SystemTime>; 2], TlsAcceptor)>,
}

impl Tls {
    pub fn new(settings: &Settings) -> Result<Option<Self>> {
        ensure!(settings.web_key.is_none() || settings.web_certificate.is_some(), "web_key needs web_certificate");
        let Some(certificate) = settings.web_certificate.clone() else { return Ok(None) };
        let files = [certificate.clone(), settings.web_key.clone().unwrap_or(certificate)];
        Ok(Some(Self { loaded: Mutex::new((times(&files), load(&files[0], &files[1])?)), files }))
    }

    pub fn acceptor(&self) -> TlsAcceptor {
        let (now, mut loaded) = (times(&self.files), self.loaded.lock());
        if std::mem::replace(&mut loaded.0, now) != now {
            match load(&self.files[0], &self.files[1]) {
                Ok(renewed) => loaded.1 = renewed,
                Err(error) => tracing::warn!("the old certificate stays in use: {error:#}"),
            }
        }
        loaded.1.clone()
    }
}

fn times(files: &[PathBuf; 2]) -> [Option<SystemTime>; 2] {
    files.each_ref().map(|file| file.metadata().and_then(|facts| facts.modified()).ok())
}

fn load(certificate: &Path, key: &Path) -> Result<TlsAcceptor> {
    let chain: Result<Vec<_>, _> = CertificateDer::pem_file_iter(certificate).and_then(Iterator::collect);
    let chain = chain.with_context(|| format!("cannot read web_certificate {}", certificate.display()))?;
    ensure!(!chain.is_empty(), "web_certificate {} has no certificate in PEM form", certificate.display());
    let key = PrivateKeyDer::from_pem_file(key).with_context(|| {
        format!("cannot read a private key, in PEM form with no passphrase, from {}", key.display())
    })?;
    let config = rustls::ServerConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into());
    let config = config.with_safe_default_protocol_versions()?.with_no_client_auth().with_single_cert(chain, key);
    Ok(Arc::new(config.context("web_certificate and web_key cannot be used together")?).into())
}
