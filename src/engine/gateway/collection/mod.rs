use super::client::Client;
use crate::config::Config;
use crate::error::Result;
pub(super) const SCHEMA_NAME: &str = "stackgate";
pub(crate) struct Size {
    pub shards: std::num::NonZeroU32,
    pub replicas: std::num::NonZeroU32,
}
pub(crate) fn create(_: &[String], _: Size, _: &Config) -> Result<(String, bool)> {
    Err(crate::Error::io("not yet"))
}
pub(crate) fn migrate(_: &std::path::Path, _: &[String], _: Config, _: &dyn Fn(u64)) -> Result<u64> {
    Err(crate::Error::io("not yet"))
}
pub(super) fn open(_: Client, _: Config) -> Result<std::sync::Arc<dyn crate::engine::Engine>> {
    Err(crate::Error::io("not yet"))
}
