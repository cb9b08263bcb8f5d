//! Whom to trust on a connection to a directory or an identity provider.

use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use super::source::Source;
use crate::error::{ErrorCode, Result};

/// Named on each connection, because the process's default belongs to a program that embeds this one.
pub(crate) fn cryptography() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::aws_lc_rs::default_provider())
}

/// Those in the file and no others, or else the system's.
fn authorities(file: Option<&Source>) -> Result<Vec<CertificateDer<'static>>> {
    let Some(file) = file else {
        let found = Some(rustls_native_certs::load_native_certs().certs).filter(|found| !found.is_empty());
        return found.ok_or_else(|| ErrorCode::BadConfig.because("this system trusts no certificates; set `ca_file`"));
    };
    let listed: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(file.read()?.as_bytes()).collect();
    let is_usable = |certificate: &CertificateDer<'_>| RootCertStore::empty().add(certificate.clone()).is_ok();
    let usable = listed.ok().filter(|listed| !listed.is_empty() && listed.iter().all(is_usable));
    usable.ok_or_else(|| file.refuse("expected one or more certificates in PEM form"))
}

pub(super) fn for_ldap(ca_file: Option<&Source>) -> Result<Arc<ClientConfig>> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(authorities(ca_file)?);
    let builder = ClientConfig::builder_with_provider(cryptography()).with_safe_default_protocol_versions();
    let builder = builder.map_err(|cause| ErrorCode::Internal.because(cause.to_string()))?;
    Ok(Arc::new(builder.with_root_certificates(roots).with_no_client_auth()))
}

pub(crate) fn for_https(ca_file: Option<&Source>) -> Result<ureq::tls::TlsConfig> {
    let roots: Vec<_> =
        authorities(ca_file)?.iter().map(|root| ureq::tls::Certificate::from_der(root).to_owned()).collect();
    let builder = ureq::tls::TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography());
    Ok(builder.root_certs(ureq::tls::RootCerts::new_with_certs(&roots)).build())
}
