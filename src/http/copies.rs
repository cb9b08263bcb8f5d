//! The routes that send everything: an export, and a backup. Each is sent as it is read.

use std::io::{self, BufWriter, Write};
use std::pin::Pin;
use std::task::{Context, Poll};

use axum::body::{Body, Bytes, HttpBody};
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use hyper::body::Frame;
use tokio::sync::mpsc;

use super::exchange::Exchange;
use super::problem::{Answer, Problem, no_content};
use crate::error::{Error, Result};
use crate::{Caller, Stackgate, log};

const PART_BYTES: usize = 256 << 10;

pub(super) async fn export(exchange: Exchange) -> Answer {
    stream(exchange, "application/x-ndjson", |gate, caller, out| gate.export(caller, out).map(drop)).await
}

pub(super) async fn backup(exchange: Exchange) -> Answer {
    stream(exchange, "application/vnd.sqlite3", Stackgate::back_up).await
}

type Work = fn(&Stackgate, &Caller, &mut dyn Write) -> Result<()>;

/// A failure before the first byte is an ordinary problem. A later one breaks the connection, so that no
/// client can take a part for the whole.
async fn stream(exchange: Exchange, content_type: &'static str, work: Work) -> Answer {
    exchange.credential.check_is_identified()?;
    let (sender, mut parts) = mpsc::channel(2);
    let (out, failure) = (Parts(sender.clone()), sender);
    tokio::spawn(async move {
        let written = exchange.answer(move |gate, caller| {
            let mut out = BufWriter::with_capacity(PART_BYTES, out);
            work(gate, caller, &mut out).and_then(|()| out.flush().map_err(Error::io)).map(|()| no_content())
        });
        if let Err(Problem(error)) = written.await {
            failure.send(Err(error)).await.ok();
        }
    });
    let first = parts.recv().await.transpose()?;
    Ok(([(CONTENT_TYPE, content_type)], Body::new(Streamed { first, parts })).into_response())
}

struct Parts(mpsc::Sender<Result<Bytes>>);

impl Write for Parts {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.blocking_send(Ok(Bytes::copy_from_slice(bytes))).map_err(|_| io::Error::other("its client has gone"))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Streamed {
    first: Option<Bytes>,
    parts: mpsc::Receiver<Result<Bytes>>,
}

impl HttpBody for Streamed {
    type Data = Bytes;
    type Error = Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Result<Frame<Bytes>>>> {
        let next =
            self.first.take().map_or_else(|| self.parts.poll_recv(context), |first| Poll::Ready(Some(Ok(first))));
        next.map(|part| {
            part.map(|part| {
                part.map(Frame::data).inspect_err(|error| log::warn(format!("an answer was cut short: {error}")))
            })
        })
    }
}
