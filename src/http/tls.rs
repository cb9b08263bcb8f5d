//! Serving HTTPS.

use std::sync::Arc;

use rustls::ServerConfig;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

use crate::error::{ErrorCode, Result};
use crate::sign_in::source::Source;
use crate::sign_in::tls::cryptography;

pub(super) fn acceptor(certificates: &Source, key: &Source) -> Result<TlsAcceptor> {
    let chain: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(certificates.read()?.as_bytes()).collect();
    let chain = chain.ok().filter(|chain| !chain.is_empty());
    let chain = chain
        .ok_or_else(|| certificates.refuse("expected the server's certificate and then its issuers', in PEM form"))?;
    // The parser's own message can quote the key.
    let secret = PrivateKeyDer::from_pem_slice(key.read()?.as_bytes());
    let secret = secret.map_err(|_| key.refuse("expected a private key in PEM form, with no passphrase"))?;
    let builder = ServerConfig::builder_with_provider(cryptography()).with_safe_default_protocol_versions();
    let builder = builder.map_err(|cause| ErrorCode::Internal.because(cause.to_string()))?.with_no_client_auth();
    let config = builder.with_single_cert(chain, secret);
    let mut config =
        config.map_err(|cause| key.refuse(format!("it does not go with the first certificate ({cause})")))?;
    config.alpn_protocols = vec![b"http/1.1".to_vec()];
    Ok(Arc::new(config).into())
}
