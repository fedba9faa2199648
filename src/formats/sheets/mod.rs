//! Job lists, calendars and tables of f from spreadsheets, as delimited text or as workbooks.

pub(super) mod calendar;
pub(super) mod duration_table;
mod header;
pub(super) mod job_list;
mod rows;
mod sheet;
mod totals;
mod visible;
pub(super) mod workbook;
