//! What is found out about a caller before each operation.

use std::borrow::Cow;

use super::Stackgate;
use crate::access::AgentKind;
use crate::error::{ErrorCode, Result};
use crate::identity::Caller;

impl Stackgate {
    /// The caller with the groups that their directory gives now, if their links are good. This may
    /// wait on the network, so it comes before the operation takes its snapshot or the writer.
    pub(super) fn vetted<'a>(&self, caller: &'a Caller) -> Result<Cow<'a, Caller>> {
        caller.links.iter().try_for_each(|link| self.check_link(caller, link))?;
        let (rules, mut caller) = (self.engine.rules(), Cow::Borrowed(caller));
        let claimed = caller.claimed_groups.len() + caller.attributes.len();
        let within = rules.limits.caller_groups.check(claimed, "a caller can bring at most", "groups and attributes");
        within.map_err(|cause| ErrorCode::TooLarge.because(cause))?;
        let user = caller.user.as_ref().map(|user| rules.policy.agent(AgentKind::User, user).name);
        if user != caller.user {
            caller.to_mut().user = user;
        }
        let directory_groups = rules.sign_in.directory_groups(&caller)?;
        if directory_groups != caller.directory_groups {
            caller.to_mut().directory_groups = directory_groups;
        }
        Ok(caller)
    }

    /// A dead link would give nothing anyway; this tells its holder so, where a guest's answer would not.
    fn check_link(&self, caller: &Caller, id: &str) -> Result<()> {
        let is_good = self.engine.read(caller.as_of, |reading, records| {
            let mut links = records.sharing(id)?.into_iter().flat_map(|entry| entry.access.links);
            Ok(links.any(|link| link.id == id && !link.has_expired(reading.when())))
        });
        match is_good? {
            true => Ok(()),
            false => {
                Err(ErrorCode::BadCredential
                    .because("this share link is not valid; it may have expired or been revoked"))
            }
        }
    }
}
