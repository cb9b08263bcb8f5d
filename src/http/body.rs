//! Reading a request's body, within the limits on its size and its time.

use std::sync::atomic::Ordering::Relaxed;

use axum::body::{Body, HttpBody};
use http_body_util::BodyExt;
use tokio::time::timeout;

use super::admission::{Room, Share};
use super::connections::Activity;
use super::parameters::refuse;
use crate::config::{Limit, Limits};
use crate::error::{ErrorCode, Result};

/// `share` grows with what has arrived, so a client cannot hold room by promising to send.
pub(super) async fn read(
    mut body: Body,
    size: Limit,
    limits: &Limits,
    room: &Room,
    share: &mut Share,
    activity: &Activity,
) -> Result<Vec<u8>> {
    let check = |bytes: usize| {
        size.check(bytes, "the body is over the limit of", "bytes").map_err(|cause| ErrorCode::TooLarge.because(cause))
    };
    let too_slow = |limit: Limit, what: &str| ErrorCode::TooSlow.because(limit.says_seconds(what));
    check(usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX))?;
    let mut bytes = Vec::new();
    if body.is_end_stream() {
        return Ok(bytes);
    }
    let whole = async {
        loop {
            let next = timeout(limits.stall_time.time(), body.frame()).await;
            let Some(frame) = next.map_err(|_| too_slow(limits.stall_time, "the body stopped arriving for"))? else {
                activity.has_unread_body.store(false, Relaxed);
                return Ok(());
            };
            let part = frame.map_err(|_| refuse("body", "is cut short"))?.into_data().unwrap_or_default();
            check(bytes.len() + part.len())?;
            room.grow(share, bytes.len() + part.len())?;
            bytes.extend_from_slice(&part);
        }
    };
    timeout(limits.body_time.time(), whole)
        .await
        .map_err(|_| too_slow(limits.body_time, "the body did not arrive within"))?
        .map(|()| bytes)
}
