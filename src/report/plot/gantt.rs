//! A schedule with one maintenance as a Gantt chart, beside the cost against the load before the maintenance.

use anyhow::Result;

use super::axis::{Axis, Scale};
use super::canvas::{self, Align, Canvas};
use super::figure::{Figure, LegendEntry, MARGIN, Panel, Series, x_ticks};
use super::period_chart;
use super::style::{AFTER, BEFORE, FAINT, INK, Line, MAINTENANCE, Marker, Style};
use super::text::{shortened, text_width};
use crate::formats::Named;
use crate::formats::output::schedule::{Phase, Slot, slots};
use crate::model::{Amount, Cost, Schedule};
use crate::solve::CostByLoad;

const CHART_WIDTH: f64 = 600.0;
const PANEL_WIDTH: f64 = 500.0;
/// The least height of a lane with a label.
const LABEL_PITCH: f64 = 14.0;
/// Up to this many jobs each have a label.
const MAX_LABELLED: usize = 100;
/// With more jobs than this, a bar would be narrower than a pixel. Each period is then drawn as one bar.
const MAX_LANES: usize = 500;
const MAX_LABEL_WIDTH: f64 = 140.0;
const MAX_TITLE_WIDTH: f64 = 200.0;
const MIN_HEIGHT: f64 = 340.0;
/// The height of all lanes together, when they are too many for a label each.
const CROWDED_HEIGHT: f64 = 700.0;
/// The room around the lanes: above for the title, and below for the axis.
const TOP_MARGIN: f64 = 30.0;
const RIGHT_MARGIN: f64 = 30.0;
const BOTTOM_MARGIN: f64 = 46.0;

/// One row of the chart, with one bar.
struct Lane {
    label: String,
    phase: Phase,
    start: f64,
    end: f64,
}

/// The part of the canvas in which the lanes are drawn.
struct Area {
    axis: Axis,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl Area {
    fn x(&self, time: f64) -> f64 {
        self.left + self.axis.place(time) * (self.right - self.left)
    }
}

/// The chart, as SVG.
pub fn svg(named: &Named, schedule: &Schedule) -> Result<String> {
    if named.instance.has_several_maintenances() {
        return period_chart::svg(named, schedule);
    }
    let lanes = if named.instance.jobs().len() > MAX_LANES {
        lane_for_each_period(named, schedule)
    } else {
        slots(named, schedule).map(lane_of_slot).collect()
    };
    let has_all_labels = lanes.len() <= MAX_LABELLED + 1;
    let lanes_height = if has_all_labels { 40.0 + LABEL_PITCH * lanes.len() as f64 } else { CROWDED_HEIGHT };
    let height = (lanes_height + (TOP_MARGIN + BOTTOM_MARGIN)).max(MIN_HEIGHT);

    let costs = cost_figure(named, schedule);
    let grid = costs.laid_out(PANEL_WIDTH);
    canvas::draw((CHART_WIDTH + PANEL_WIDTH, height.max(grid.whole.1)), |canvas| {
        let title = format!("{}: cost {}", shortened(&named.name, MAX_TITLE_WIDTH), schedule.cost());
        draw_chart(canvas, &title, &lanes, named, height)?;
        costs.paint(canvas, &grid, CHART_WIDTH)
    })
}

fn lane_of_slot(Slot { id, phase, start, end, .. }: Slot) -> Lane {
    let label = if id.is_empty() { phase.name().to_owned() } else { shortened(&id, MAX_LABEL_WIDTH) };
    Lane { label, phase, start: start.to_f64(), end: end.to_f64() }
}

fn lane_for_each_period(named: &Named, schedule: &Schedule) -> Vec<Lane> {
    let mut lanes = Vec::new();
    for (place, period) in schedule.periods().enumerate() {
        if !period.jobs.is_empty() {
            let phase = Phase::of_period(place);
            let label = format!("{} {}", period.jobs.len(), phase.name());
            lanes.push(Lane {
                label,
                phase,
                start: period.start.to_f64(),
                end: Amount(period.start.0 + period.load(&named.instance).0).to_f64(),
            });
        }
        if let Some(maintenance) = period.maintenance {
            let (phase, start, end) = (Phase::Maintenance, maintenance.start.to_f64(), maintenance.end().to_f64());
            lanes.push(Lane { label: phase.name().to_owned(), phase, start, end });
        }
    }
    lanes
}

fn draw_chart(canvas: &Canvas, title: &str, lanes: &[Lane], named: &Named, height: f64) -> Result<()> {
    let maintenance = named.instance.first_maintenance();
    let label =
        if maintenance.window_end().is_some() { "time (shaded: when the maintenance may start)" } else { "time" };
    let widest_label = lanes.iter().map(|lane| text_width(&lane.label)).fold(0.0, f64::max);
    let area = Area {
        axis: Axis::fitting(label, Scale::Linear, lanes.iter().map(|lane| lane.end).chain([0.0])),
        left: 2.0 * MARGIN + widest_label,
        right: CHART_WIDTH - RIGHT_MARGIN,
        top: TOP_MARGIN,
        bottom: height - BOTTOM_MARGIN,
    };
    let Area { left, right, top, bottom, .. } = area;

    draw_ticks(canvas, &area, named, lanes.last().map_or(0.0, |lane| lane.end))?;
    if let Some(window_end) = maintenance.window_end() {
        let [opens, closes] = [maintenance.start, window_end].map(|time| area.x(time.to_f64()).min(right));
        canvas.area(&[(opens, top), (closes, top), (closes, bottom), (opens, bottom)], MAINTENANCE, 0.15)?;
    }
    draw_lanes(canvas, &area, lanes)?;
    canvas.text(title, (CHART_WIDTH / 2.0, top - 13.0), Align::Centre, INK)?;
    canvas.text(&area.axis.label, (left.midpoint(right), bottom + 31.0), Align::Centre, INK)
}

/// The schedule ends at the time `end`.
fn draw_ticks(canvas: &Canvas, area: &Area, named: &Named, end: f64) -> Result<()> {
    let width = area.right - area.left;
    let ticks = match &named.clock {
        Some(clock) => {
            let longest_text = clock.show(Amount::from_f64(end).unwrap_or(Amount::MAX));
            clock.ticks(end, width / (text_width(&longest_text) + 8.0))
        }
        None => x_ticks(&area.axis, width),
    };
    for (time, text) in ticks {
        let x = area.x(time);
        canvas.line(&[(x, area.top), (x, area.bottom)], FAINT, 0.8, Line::Solid)?;
        canvas.text(&text, (x, area.bottom + 12.0), Align::Centre, INK)?;
    }
    Ok(())
}

fn draw_lanes(canvas: &Canvas, area: &Area, lanes: &[Lane]) -> Result<()> {
    let pitch = (area.bottom - area.top) / lanes.len() as f64;
    // If the lanes are thin, only some get a label. They are counted from the maintenance, so that it always has one.
    let stride = (LABEL_PITCH / pitch).ceil() as usize;
    let first_maintenance = lanes.iter().position(|lane| lane.phase == Phase::Maintenance).unwrap_or(0);
    for (index, lane) in lanes.iter().enumerate() {
        let (colour, least_half_height) = match lane.phase {
            Phase::Before => (BEFORE, 0.6),
            Phase::Maintenance => (MAINTENANCE, 3.0),
            Phase::After | Phase::Job => (AFTER, 0.6),
        };
        let y = area.top + pitch * (index as f64 + 0.5);
        let half_height = (0.38 * pitch).clamp(least_half_height, 18.0);
        let from = area.x(lane.start);
        let to = area.x(lane.end).max(from + 1.0);
        canvas.rectangle((from, y - half_height), (to, y + half_height), colour)?;
        if index.abs_diff(first_maintenance).is_multiple_of(stride) {
            canvas.text(&lane.label, (area.left, y), Align::Right, INK)?;
        }
    }
    Ok(())
}

fn cost_figure(named: &Named, schedule: &Schedule) -> Figure {
    let CostByLoad { bound, schedules, is_exhaustive } = CostByLoad::of(&named.instance);
    let (mut series, mut legend) = (Vec::new(), Vec::new());
    let mut add = |name: &str, style, line, marker, points: &[(Amount, Cost)]| {
        series.push(Series::new(style, line, marker, points.iter().map(|(load, cost)| (load.to_f64(), cost.to_f64()))));
        legend.push(LegendEntry(name.to_owned(), style, line, marker));
    };
    let known = if is_exhaustive { "best schedule with that load" } else { "prefixes of the WSPT order" };
    let this_schedule = (schedule.first_maintenance().load, schedule.cost());
    add("no schedule costs less", Style::NEUTRAL, Line::Solid, Marker::None, &bound);
    add(known, Style::new(1, 0), Line::None, Marker::Hollow, &schedules);
    add("this schedule", Style::new(0, 5), Line::None, Marker::Filled, &[this_schedule]);

    let (loads, costs): (Vec<f64>, Vec<f64>) = series.iter().flat_map(Series::extent).unzip();
    let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
    let most = costs.iter().copied().fold(0.0, f64::max);
    let scale = if most > 10.0 * least || most > 1e12 { Scale::Log } else { Scale::Linear };
    let x = Axis::fitting("load before the maintenance", Scale::Linear, loads);
    let y = Axis::fitting("total weighted completion time", scale, costs);
    Figure { panels: vec![Panel { title: "why this load".to_owned(), x, y, series }], legend }
}
