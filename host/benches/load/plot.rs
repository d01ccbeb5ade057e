//! The plot of latency against users.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use plotters::prelude::*;

use crate::support::{millis, percentile};
use crate::typing::Row;

pub const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/latency.svg");

pub fn draw(file: &Path, rows: &[Row], loops: usize) -> Result<()> {
    let points = |times: fn(&Row) -> &[Duration]| -> Vec<_> {
        rows.iter().map(|row| (row.users, millis(percentile(times(row), 99)))).collect()
    };
    let lines = [
        (format!("Reply, with {loops} loops"), RGBColor(213, 94, 0), points(|row| &row.loaded.replies)),
        (format!("Echo, with {loops} loops"), RGBColor(0, 114, 178), points(|row| &row.loaded.echoes)),
        ("Reply, with no loops".into(), RGBColor(0, 158, 115), points(|row| &row.quiet.replies)),
        ("Bare echo server".into(), RGBColor(120, 120, 120), points(|row| &row.bare.echoes)),
    ];
    let most = rows.last().map_or(0, |row| row.users);
    let slowest = lines.iter().flat_map(|line| &line.2).fold(0.0, |slowest, point| point.1.max(slowest));

    let page = SVGBackend::new(file, (720, 400)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&page)
        .caption("Latency at p99, with a command from each user every 10 s", ("sans-serif", 20))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(52)
        .build_cartesian_2d(0..most + most / 20, 0.0..slowest * 1.5)?;
    let font = ("sans-serif", 15);
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(font)
        .x_desc("SSH users")
        .y_desc("Milliseconds")
        .draw()?;
    for (name, colour, points) in lines {
        let line = chart.draw_series(LineSeries::new(points, colour.filled().stroke_width(2)).point_size(3))?;
        line.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).label_font(font).background_style(WHITE).draw()?;
    Ok(page.present()?)
}
