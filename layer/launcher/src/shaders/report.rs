//! Tables, printed for people or as JSON.

use serde_json::Value;

/// One entry: a value under each column's name.
pub type Row = Vec<(&'static str, Value)>;

pub struct Section {
    /// The key in JSON. With spaces for its underscores, the heading.
    pub name: &'static str,
    pub rows: Vec<Row>,
}

/// An object with an array of objects for every section, even an empty one.
pub fn json(sections: &[Section]) -> Value {
    let object = |row: &Row| row.iter().cloned().collect::<Value>();
    sections
        .iter()
        .map(|section| (section.name, section.rows.iter().map(object).collect::<Value>()))
        .collect()
}

/// The sections that have rows, without the columns that say nothing.
pub fn text(sections: &[Section]) -> String {
    let tables: Vec<_> = sections.iter().filter(|section| !section.rows.is_empty()).map(table).collect();
    tables.join("\n")
}

fn table(Section { name, rows }: &Section) -> String {
    let shown = (0..rows[0].len()).filter(|&column| rows.iter().any(|row| !row[column].1.is_null()));
    let columns: Vec<Vec<String>> = shown
        .map(|column| {
            let heading = rows[0][column].0.replace('_', " ");
            [heading].into_iter().chain(rows.iter().map(|row| cell(&row[column].1))).collect()
        })
        .collect();
    let mut lines = vec![String::new(); rows.len() + 1];
    for column in columns {
        let width = column.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(column) {
            line.push_str(&format!("  {cell:width$}"));
        }
    }
    let body: String = lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect();
    format!("{}\n{body}", name.replace('_', " "))
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::Bool(flag) => if *flag { "yes" } else { "no" }.into(),
        // A name from a SPIR-V file can hold anything.
        Value::String(text) => text.escape_debug().to_string(),
        Value::Number(number) => number.to_string(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(","),
        Value::Object(fields) => {
            // Keys come sorted, which puts a descriptor's set last.
            let ordered =
                fields.get_key_value("set").into_iter().chain(fields.iter().filter(|field| field.0 != "set"));
            let described =
                ordered.map(|(name, value)| format!("{} {}", name.replace('_', " "), cell(value)));
            described.collect::<Vec<_>>().join(", ")
        }
    }
}
