//! Numbers for a release's series, so that frames join on integers and not on text.

use std::collections::HashMap;

use super::Subject;

#[derive(Debug, Default)]
pub struct Catalogue {
    subjects: Vec<Subject>,
    numbers: HashMap<Subject, i32>,
}

impl Catalogue {
    /// Adds the subject if it is new.
    pub fn number(&mut self, subject: &Subject) -> i32 {
        self.find(subject).unwrap_or_else(|| {
            let number = self.subjects.len() as i32;
            self.subjects.push(subject.clone());
            self.numbers.insert(subject.clone(), number);
            number
        })
    }

    pub fn find(&self, subject: &Subject) -> Option<i32> {
        self.numbers.get(subject).copied()
    }

    /// Panics on a number that this catalogue did not give out.
    pub fn subject(&self, number: i32) -> &Subject {
        &self.subjects[number as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (i32, &Subject)> {
        (0..).zip(&self.subjects)
    }
}
