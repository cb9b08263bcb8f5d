//! Putting load on one side.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::Outcome;
use crate::mix::{KINDS, Visit};
use crate::side::{Request, Side};

/// Enough to keep two cores busy.
pub const CLIENTS: usize = 4;
/// For work that arrives on a schedule, however slow the answers are.
const PACED_CLIENTS: usize = 8;

/// Each client takes the next item when it is free. The outcomes are in no order.
pub fn share_out<I: Sync, T: Send>(
    items: &[I],
    clients: usize,
    work: impl Fn(usize, &I) -> Outcome<T> + Sync,
) -> Outcome<Vec<T>> {
    let next = AtomicUsize::new(0);
    let client = || -> Outcome<Vec<T>> {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        turns.map_while(|turn| Some(work(turn, items.get(turn)?))).collect()
    };
    std::thread::scope(|scope| {
        let (running, mut all) = (Vec::from_iter((0..clients).map(|_| scope.spawn(client))), Vec::new());
        for client in running {
            all.extend(client.join().map_err(|_| "a client panicked")??);
        }
        Ok(all)
    })
}

pub fn requests(side: &Side, visit: &Visit) -> [Request; KINDS.len()] {
    visit.paths.each_ref().map(|path| side.request(&visit.caller, path))
}

/// Requests a second, with each client waiting for its answers.
pub fn rate(side: &Side, visits: &[Visit]) -> Outcome<f64> {
    rate_within(side, visits, Duration::MAX)
}

/// The same, leaving out the visits that have not begun by the limit.
pub fn rate_within(side: &Side, visits: &[Visit], limit: Duration) -> Outcome<f64> {
    let (visits, started) = (Vec::from_iter(visits.iter().map(|visit| requests(side, visit))), Instant::now());
    let sent = share_out(&visits, CLIENTS, |_, visit| match started.elapsed() < limit {
        true => visit.iter().try_for_each(|request| side.send(request).map(drop)).map(|()| visit.len()),
        false => Ok(0),
    })?;
    Ok(sent.iter().sum::<usize>() as f64 / started.elapsed().as_secs_f64())
}

/// The time of each kind of request in one visit, with no other client.
pub fn times(side: &Side, visit: &Visit) -> Outcome<[Duration; KINDS.len()]> {
    let mut times = [Duration::ZERO; KINDS.len()];
    for (time, request) in times.iter_mut().zip(requests(side, visit)) {
        *time = timed(|| side.send(&request))?;
    }
    Ok(times)
}

/// Starts so many items a second. Each is timed from when it was due, so a queue counts.
pub fn paced<I: Sync>(items: &[I], rate: f64, work: impl Fn(&I) -> Outcome<()> + Sync) -> Outcome<Vec<Duration>> {
    let started = Instant::now();
    share_out(items, PACED_CLIENTS, |turn, item| {
        let due = started + Duration::from_secs_f64(turn as f64 / rate);
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        work(item).map(|()| due.elapsed())
    })
}

pub fn timed<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<Duration> {
    let started = Instant::now();
    work().map(|_| started.elapsed())
}
