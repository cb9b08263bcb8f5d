//! A connection on which a test sends a request by hand, as slowly or as partly as it likes.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use super::{ADMIN_KEY, Server};

pub struct Socket(pub TcpStream);

impl Socket {
    pub fn to(server: &Server) -> Self {
        let stream = TcpStream::connect(server.address()).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        Self(stream)
    }

    /// Sends the headers of the administrator's request, and none of its body.
    pub fn promising(server: &Server, method_and_path: &str, bytes: usize) -> Self {
        Self::to(server).send(format!(
            "{method_and_path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\
             Authorization: Bearer {ADMIN_KEY}\r\nContent-Length: {bytes}\r\n\r\n"
        ))
    }

    pub fn send(mut self, text: impl AsRef<[u8]>) -> Self {
        self.0.write_all(text.as_ref()).unwrap();
        self
    }

    /// All that the server says before it closes the connection, which it must.
    #[track_caller]
    pub fn rest(mut self) -> String {
        let mut bytes = Vec::new();
        if let Err(error) = self.0.read_to_end(&mut bytes) {
            assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
        }
        String::from_utf8_lossy(&bytes).into_owned()
    }
}
