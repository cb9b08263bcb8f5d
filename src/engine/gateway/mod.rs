//! The gateway to Solr.
