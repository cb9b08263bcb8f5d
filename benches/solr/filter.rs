//! The access filter that Samvera applications add to each request to Solr, and ways of caching it.

const ROLES: [&str; 3] = ["edit", "discover", "read"];
const SHARED: [&str; 2] = ["public", "registered"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Filter {
    is_cached: bool,
    caches_shared_groups: bool,
}

impl Filter {
    /// As Hyrax sends it.
    pub const STOCK: Self = Self { is_cached: true, caches_shared_groups: false };

    pub const ALL: [Self; 4] = [
        Self::STOCK,
        Self { is_cached: false, caches_shared_groups: false },
        Self { is_cached: true, caches_shared_groups: true },
        Self { is_cached: false, caches_shared_groups: true },
    ];

    pub fn name(self) -> &'static str {
        match (self.is_cached, self.caches_shared_groups) {
            (true, false) => "as Hyrax sends it",
            (false, false) => "`cache=false`",
            (true, true) => "`filter()` around the shared groups",
            (false, true) => "`filter()` and `cache=false`",
        }
    }

    pub fn for_a_guest() -> String {
        in_groups(&SHARED[..1]).join(" OR ")
    }

    pub fn for_a_user(self, user: &str, groups: &[String]) -> String {
        let own = Vec::from_iter(groups.iter().map(String::as_str));
        let mut clauses = match self.caches_shared_groups {
            true => [vec![format!("filter({})", in_groups(&SHARED).join(" OR "))], in_groups(&own)].concat(),
            false => in_groups(&[&SHARED, &own[..]].concat()),
        };
        clauses.extend(ROLES.map(|role| format!("{role}_access_person_ssim:{user:?}")));
        format!("{}{}", if self.is_cached { "" } else { "{!cache=false}" }, clauses.join(" OR "))
    }
}

fn in_groups(groups: &[&str]) -> Vec<String> {
    let roles = ROLES.iter().filter(|_| !groups.is_empty());
    roles.map(|role| format!("({{!terms f={role}_access_group_ssim v='{}'}})", groups.join(","))).collect()
}
