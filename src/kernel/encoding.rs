//! Between a certificate and its one byte string.

use bincode::config::standard;
use bincode::error::DecodeError;

use super::certificate::Certificate;
use super::rejection::{Rejection, Result, Rule, ensure};

pub(crate) const MAGIC: &str = "bisimcert";
pub(crate) const VERSION: u8 = 1;

impl Certificate {
    /// The bytes of the file.
    pub fn encode(&self) -> Result<Vec<u8>> {
        let mut bytes = [MAGIC.as_bytes(), &[VERSION]].concat();
        bincode::serde::encode_into_std_write(self, &mut bytes, standard())
            .map_err(|error| Rejection::new(Rule::Encoding, error.to_string()))?;
        Ok(bytes)
    }

    /// Reads a file without checking any rule but those of the encoding.
    pub fn decode(bytes: &[u8]) -> Result<Certificate> {
        let Some((&version, body)) = bytes.strip_prefix(MAGIC.as_bytes()).and_then(<[u8]>::split_first) else {
            return Err(Rejection::new(Rule::Magic, "the file does not start as a certificate does"));
        };
        ensure!(
            version == VERSION,
            Version,
            "the file has format version {version}; this checker reads version {VERSION}"
        );
        let (certificate, used): (Certificate, _) =
            bincode::serde::borrow_decode_from_slice(body, standard()).map_err(unreadable)?;
        ensure!(used == body.len(), Encoding, "there are bytes after the end of the certificate");
        // bincode takes overlong integers, and `scalar` leading zeros; neither writes them.
        ensure!(certificate.encode()? == bytes, Encoding, "a number is not written in its shortest form");
        Ok(certificate)
    }
}

fn unreadable(error: DecodeError) -> Rejection {
    let cause = match error {
        DecodeError::UnexpectedEnd { .. } => "the file ends before the certificate does".to_owned(),
        DecodeError::OtherString(cause) => cause,
        other => format!("the file is damaged ({other})"),
    };
    Rejection::new(Rule::Encoding, cause)
}
