//! What each column of a table is: a signal, time, a counter or none of them.

use std::ops::Range;

use super::cells::Cell;
use super::heading::{self, Heading};
use crate::measure::{seconds, voltage};
use crate::select::{is_one_of, names_ecg, names_other};
use crate::source::Quantity;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Role {
    Signal(Quantity),
    /// With the seconds in one of its units, if known.
    Time(Option<f64>),
    /// Counts the rows.
    Index,
    /// Counts the samples that a device sent, and starts again at this number.
    Sequence(f64),
    Ignored,
}

#[derive(Debug)]
pub(super) struct Column {
    pub name: String,
    pub role: Role,
    /// Its first values.
    pub head: Vec<f64>,
}

impl Column {
    pub(super) fn new(name: &str, unit: &str, heading: &Heading, head: Vec<f64>) -> Self {
        let (name, own_unit) = heading::split_unit(name);
        let unit = if own_unit.is_empty() { heading::unbracket(unit) } else { own_unit };
        // `T` and `S` may be leads, which fall as often as they rise.
        let falls = 20 * head.windows(2).filter(|pair| pair[1] < pair[0]).count() > head.len();
        let is_time = heading::names_time(name) && !(falls && name.len() <= 2)
            || seconds(unit).is_some() && !names_ecg(name) && !names_other(name);
        let role = if is_time {
            Role::Time(seconds(unit).or(seconds(name)))
        } else if heading::is_other_unit(unit) {
            Role::Signal(Quantity::Other(unit.to_owned()))
        } else {
            let unit = voltage(unit).or(heading.stated.unit.map(|(unit, _)| unit));
            Role::Signal(unit.map_or(Quantity::Unstated, Quantity::Voltage))
        };
        Self { name: name.to_owned(), role, head }
    }

    pub(super) fn of_table(
        index: usize,
        rows: &[&Vec<Cell>],
        heading: &Heading,
        table: &Range<usize>,
    ) -> Self {
        let cells = || rows.iter().map(|row| row.get(index).copied().unwrap_or(Cell::Empty));
        let [name, unit] =
            [&heading.names, &heading.units].map(|row| row.get(index).map_or("", |c| c));
        let mut column = Self::new(name, unit, heading, cells().map(Cell::value).collect());
        let count = |kind: fn(&Cell) -> bool| cells().filter(kind).count();
        let numbers = count(|cell| matches!(cell, Cell::Number(value) if !value.is_nan()));
        let is_void = count(|cell| *cell != Cell::Empty) == 0;
        let is_spare = name.is_empty() && !(heading.names.is_empty() && table.contains(&index))
            || is_one_of(&name.to_lowercase(), "comment comments note notes remark remarks");
        if count(|cell| matches!(cell, Cell::Clock(_))) > numbers {
            column.role = Role::Time(Some(1.0));
        } else if let (Role::Signal(quantity @ Quantity::Unstated), Some(unit)) =
            (&mut column.role, cells().find_map(Cell::unit))
            && count(|cell| cell.unit().is_some()) > numbers
        {
            *quantity = Quantity::Voltage(unit);
        } else if count(|cell| *cell == Cell::Text) > numbers + count(|cell| cell.unit().is_some())
            || is_void && is_spare
        {
            column.role = Role::Ignored;
        }
        column
    }
}

/// Finds the columns that count time or rows and are not named so, and keeps one time column.
pub(super) fn find_counters(columns: &mut [Column]) {
    let mut signals =
        columns.iter().filter(|column| matches!(column.role, Role::Signal(_))).count();
    for column in columns.iter_mut().filter(|column| matches!(column.role, Role::Signal(_))) {
        let mut steps: Vec<f64> = column.head.windows(2).map(|pair| pair[1] - pair[0]).collect();
        steps.sort_by(f64::total_cmp);
        let step = steps.get(steps.len() / 2).copied().unwrap_or(0.0);
        let even =
            steps.iter().filter(|&&own| own > 0.0 && (own - step).abs() <= 1.01 * step).count();
        let enough = if heading::names_index(&column.name) { 2 } else { 64 };
        let rises = steps.len() >= enough && 50 * even >= 49 * steps.len();
        // A device's counter starts again at 16 or 256.
        let ones = steps.iter().filter(|&&own| own == 1.0).count();
        let restarts = steps.iter().filter(|&&own| own <= -7.0).count();
        let cycles = steps.len() >= 64
            && 8 * ones >= 7 * steps.len()
            && 50 * (ones + restarts) >= 49 * steps.len();
        // `i` may head an index, and `I` is a lead.
        if signals == 1 || !(rises || cycles) || names_ecg(&column.name) && column.name != "i" {
            continue;
        }
        let is_index = step == 1.0 || !column.name.is_empty() && heading::names_index(&column.name);
        column.role = if is_index && step >= 1.0 { Role::Index } else { Role::Time(None) };
        signals -= 1;
    }
    // The finest of several, as where a time of day stands beside the elapsed time.
    let merit = |column: &Column| match column.role {
        Role::Time(unit) => {
            Some((column.head.windows(2).filter(|p| p[1] > p[0]).count(), unit.is_some()))
        }
        _ => None,
    };
    let best = (0..columns.len()).rev().max_by_key(|&index| merit(&columns[index]));
    for (index, column) in columns.iter_mut().enumerate() {
        if matches!(column.role, Role::Time(_)) && Some(index) != best {
            column.role = Role::Ignored;
        }
    }
}

/// Beside a named lead, a column of an unknown name that holds one or two whole numbers is a label.
pub(super) fn find_labels(columns: &mut [Column]) {
    let is_level = |column: &Column| {
        let mut levels: Vec<f64> =
            column.head.iter().copied().filter(|value| !value.is_nan()).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        (1..=2).contains(&levels.len()) && levels.iter().all(|level| level.fract() == 0.0)
    };
    if !columns.iter().any(|column| names_ecg(&column.name) && !is_level(column)) {
        return;
    }
    for column in columns.iter_mut().filter(|column| matches!(column.role, Role::Signal(_))) {
        let name = &column.name;
        let is_unknown =
            name.contains(char::is_alphabetic) && !heading::is_familiar(name) && !names_ecg(name);
        if is_unknown && is_level(column) {
            column.role = Role::Signal(Quantity::Other("whole numbers".into()));
        }
    }
}
