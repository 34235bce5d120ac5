//! The columns of each lead's own figures, which are known only when every record has been read.

use af_record::STANDARD_LEADS;

use crate::table::lead_measures;

/// A row of the journal has the table's fixed cells, and then each lead's name and figures.
#[derive(Debug)]
pub(super) struct LeadColumns {
    fixed: usize,
    /// The standard leads in their order, and then the others as they came.
    leads: Vec<String>,
}

impl LeadColumns {
    pub(super) fn after(fixed: usize) -> Self {
        Self { fixed, leads: Vec::new() }
    }

    fn groups<'a>(&self, row: &'a [String]) -> impl Iterator<Item = &'a [String]> + use<'a> {
        row.get(self.fixed..).unwrap_or_default().chunks_exact(1 + lead_measures().count())
    }

    pub(super) fn note(&mut self, row: &[String]) {
        for group in self.groups(row) {
            if !self.leads.contains(&group[0]) {
                self.leads.push(group[0].clone());
                let place = |name: &String| STANDARD_LEADS.iter().position(|lead| lead == name);
                self.leads.sort_by_key(|name| place(name).unwrap_or(usize::MAX));
            }
        }
    }

    pub(super) fn headings(&self) -> impl Iterator<Item = String> {
        let of = |lead| lead_measures().map(move |measure| format!("{lead}_{}", measure.name));
        self.leads.iter().flat_map(of)
    }

    /// The row as the table has it, with empty cells for the leads that its record lacks.
    pub(super) fn arrange(&self, row: Vec<String>) -> Vec<String> {
        let mut cells: Vec<String> = row.iter().take(self.fixed).cloned().collect();
        for lead in &self.leads {
            match self.groups(&row).find(|group| group[0] == *lead) {
                Some(group) => cells.extend_from_slice(&group[1..]),
                None => cells.extend(lead_measures().map(|_| String::new())),
            }
        }
        cells
    }
}
