//! Documents and the values in them.

use super::Generator;
use crate::properties::model::{Document, FIELDS, Field, Fields, Kind, Scalar, WORDS};

const LABELS: [&str; 8] = ["Maps", "Marine life", "maps", "x,y", "Zoölogy", "*", "a b", "kelp"];

impl Generator {
    pub(super) fn document(&mut self, id: &str) -> Document {
        let mut fields = Fields::new();
        for field in &FIELDS {
            fields.extend(self.maybe(field.percent, |this| (field.name, this.values(field))));
        }
        Document { id: id.to_owned(), fields, stated: self.stated() }
    }

    pub(super) fn values(&mut self, field: &Field) -> Vec<Scalar> {
        self.several(1, field.most_values, |this| this.value(field))
    }

    pub(super) fn value(&mut self, field: &Field) -> Scalar {
        match field.kind {
            Kind::Stemmed | Kind::Unstemmed => {
                let most = self.pick(&[2, 4, 4, 12]);
                Scalar::Text(self.several(1, most, |this| this.word(field)).join(" "))
            }
            Kind::Exact if self.chance(15) => Scalar::Text(self.rare_word()),
            Kind::Exact => self.pick_early(&LABELS).into(),
            Kind::Number => Scalar::Number(self.random.i64(-3..12) * 100),
            Kind::Flag => Scalar::Flag(self.chance(60)),
        }
    }

    /// Some words are only ever in fields that need a certain permission.
    pub(super) fn word(&mut self, field: &Field) -> String {
        match self.random.u8(..20) {
            0 => format!("only{}", field.needs.replace('_', "")),
            1 | 2 => self.rare_word(),
            _ => {
                let forms = self.pick_early(&WORDS);
                self.pick(forms).to_owned()
            }
        }
    }

    /// In a document or two, and so often in hidden ones alone.
    fn rare_word(&mut self) -> String {
        format!("mark{}", self.random.usize(..self.documents))
    }
}
