//! What queries find, and how answers are ordered and presented.

mod fields;
mod highlights;
mod random_text;
mod results;
mod words;
