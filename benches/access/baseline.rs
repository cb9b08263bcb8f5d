//! The same catalogue in plain Tantivy, filtered in the usual way: a boolean clause for each of the
//! caller's names. Its ranking is not sealed and it has no field permissions.

use std::path::Path;

use tantivy::collector::{Count, TopDocs};
use tantivy::query::{BooleanQuery, BoostQuery, ConstScoreQuery, Query, TermQuery};
use tantivy::schema::{Field, IndexRecordOption, STORED, STRING, Schema, TEXT};
use tantivy::{Index, IndexWriter, Searcher, TantivyDocument, Term, doc};

use crate::corpus::Record;

pub struct Baseline {
    searcher: Searcher,
    title: Field,
    description: Field,
    groups: [Field; 2],
    edit_user: Field,
}

impl Baseline {
    pub fn build(directory: &Path, records: impl Iterator<Item = Record>) -> tantivy::Result<Self> {
        let mut schema = Schema::builder();
        let [title, description] = ["title", "description"].map(|name| schema.add_text_field(name, TEXT | STORED));
        let [id, read_group, edit_group, edit_user] =
            ["id", "read_access_group", "edit_access_group", "edit_access_user"]
                .map(|name| schema.add_text_field(name, STRING | STORED));
        std::fs::create_dir(directory)?;
        let index = Index::create_in_dir(directory, schema.build())?;
        let mut writer: IndexWriter = index.writer_with_num_threads(1, 500 << 20)?;
        for record in records {
            let mut document = doc!(
                id => record.id, title => record.title, description => record.description,
                edit_group => record.edit_group, edit_user => record.edit_user,
            );
            record.read_groups.iter().for_each(|group| document.add_text(read_group, group));
            writer.add_document(document)?;
        }
        writer.commit()?;
        writer.wait_merging_threads()?;
        Ok(Self {
            searcher: index.reader()?.searcher(),
            title,
            description,
            groups: [read_group, edit_group],
            edit_user,
        })
    }

    /// Reads the top ten documents, and gives the exact number of matches.
    pub fn search(&self, word: &str, caller: Option<(&str, &[String])>) -> tantivy::Result<u64> {
        let term = |field: Field, text: &str, option: IndexRecordOption| -> Box<dyn Query> {
            Box::new(TermQuery::new(Term::from_field_text(field, text), option))
        };
        let in_title = BoostQuery::new(term(self.title, word, IndexRecordOption::WithFreqs), 5.0);
        let mut query =
            BooleanQuery::union(vec![Box::new(in_title), term(self.description, word, IndexRecordOption::WithFreqs)]);
        if let Some((user, groups)) = caller {
            let groups = groups.iter().map(String::as_str).chain(["public", "registered"]);
            let names =
                groups.flat_map(|group| self.groups.map(|field| (field, group))).chain([(self.edit_user, user)]);
            let filter =
                BooleanQuery::union(names.map(|(field, name)| term(field, name, IndexRecordOption::Basic)).collect());
            query = BooleanQuery::intersection(vec![
                Box::new(query),
                Box::new(ConstScoreQuery::new(Box::new(filter), 0.0)),
            ]);
        }
        let (top, total) = self.searcher.search(&query, &(TopDocs::with_limit(10).order_by_score(), Count))?;
        for (_, address) in top {
            std::hint::black_box(self.searcher.doc::<TantivyDocument>(address)?);
        }
        Ok(total as u64)
    }
}
