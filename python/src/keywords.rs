//! Keywords that the core reads as it reads the keys of a config.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyList, PyMapping, PyString};
use wldmt::bindings::{Content, Setting};

use crate::numbers::{Object, wrong_type};

/// No keyword nests deeper than this, and a dict that holds itself would never end.
const MAX_DEPTH: usize = 8;

/// `keywords` is a dict. Its keys with the value None are left out.
pub(crate) fn settings(keywords: &Object) -> PyResult<Setting> {
    setting(keywords, "keywords", 0)
}

fn setting(value: &Object, name: &str, depth: usize) -> PyResult<Setting> {
    let mut written = value.str()?.to_string();
    let content = if let Ok(text) = value.cast::<PyString>() {
        written = format!("\"{}\"", text.to_str()?);
        Content::Text(text.to_str()?.to_owned())
    } else if let Ok(flag) = value.cast::<PyBool>() {
        Content::Flag(flag.is_true())
    } else if value.is_instance(&value.py().import("numbers")?.getattr("Number")?)? {
        value.extract().map(Content::Integer).or_else(|_| value.extract().map(Content::Float))?
    } else if let Ok(mapping) = value.cast::<PyMapping>()
        && depth < MAX_DEPTH
    {
        let mut entries = Vec::new();
        for (key, value) in mapping.items()?.extract::<Vec<(Object, Object)>>()? {
            if !value.is_none() {
                let key = key.str()?.to_string();
                let value = setting(&value, &key, depth + 1)?;
                entries.push((key, value));
            }
        }
        Content::Table(entries)
    } else if let Ok(list) = value.cast::<PyList>()
        && name == "breaks"
    {
        // Any other list would be an axis of a grid.
        Content::List(list.iter().map(|one| setting(&one, "a break", depth + 1)).collect::<PyResult<_>>()?)
    } else {
        return Err(wrong_type(format!("`{name}`"), "one number, text or a dict", value));
    };
    Ok(Setting { content, written, offset: None })
}
