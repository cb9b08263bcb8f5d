//! The table as an SVG chart: a bar for each row, from its target to its ratio.

use crate::report::{Row, figure};

const WIDTH: f64 = 900.0;
const TOP: f64 = 64.0;
const LINE: f64 = 26.0;
const TARGET_AT: f64 = 500.0;
/// The width of a doubling.
const STEP: f64 = 50.0;
const DOUBLINGS: std::ops::RangeInclusive<i32> = -2..=4;

fn position(margin: f64) -> f64 {
    TARGET_AT + STEP * margin.log2().clamp(f64::from(*DOUBLINGS.start()), f64::from(*DOUBLINGS.end()))
}

pub fn draw(title: &str, rows: &[&Row]) -> String {
    let bottom = TOP + LINE * rows.len() as f64;
    let grid = DOUBLINGS.map(|doublings| {
        let (x, times) = (position(2f64.powi(doublings)), 2i32.pow(doublings.unsigned_abs()));
        let (label, colour) = match doublings {
            0 => ("target".to_owned(), "#222"),
            ..0 => (format!("÷{times}"), "#ddd"),
            1.. => (format!("×{times}"), "#ddd"),
        };
        format!(
            "<path d='M{x} {TOP}V{bottom}' stroke='{colour}'/><text x='{x}' y='{}' text-anchor='middle'>{label}</text>\n",
            TOP - 8.0
        )
    });
    let bars = (0..).zip(rows).map(|(line, row)| bar(row, TOP + LINE * (f64::from(line) + 0.5)));
    let (height, title) = (bottom + 16.0, escaped(title));
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {height}' font-family='sans-serif' font-size='13'>\n\
         <title>{title}</title><rect width='100%' height='100%' fill='#fff'/>\n\
         <text x='16' y='26' font-size='15' font-weight='bold'>{title}</text>\n{}</svg>\n",
        String::from_iter(grid.chain(bars))
    )
}

fn bar(row: &Row, y: f64) -> String {
    let ratios = row.ratios();
    let [lowest, median, highest] = ratios.map(|ratio| position(row.margin(ratio)));
    let (colour, verdict) = if row.is_met() { ("#2a7ab0", "") } else { ("#d9730d", ", missed") };
    let (label, baseline) = (position(f64::INFINITY) + 14.0, y + 4.5);
    format!(
        "<text x='16' y='{baseline}'>{}</text>\
         <path d='M{TARGET_AT} {y}H{median:.1}' stroke='{colour}' stroke-width='16'/>\
         <path d='M{lowest:.1} {y}H{highest:.1}' stroke='#222' stroke-width='2' stroke-linecap='square'/>\
         <text x='{label}' y='{baseline}'>{} ({}{verdict})</text>\n",
        escaped(&row.measure),
        figure(ratios[1]),
        row.target,
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
