//! A work's copies of templates' grants.

use super::{Access, AgentKind, Applies, Grant, Origin, Template, TemplateUse};

impl Access {
    pub(crate) fn template_use(&self, id: &str) -> Option<&TemplateUse> {
        self.templates.iter().find(|used| used.id == id)
    }

    pub(crate) fn copied_templates(&self) -> impl Iterator<Item = &str> {
        self.templates.iter().filter(|used| used.version.is_some()).map(|used| used.id.as_str())
    }

    /// Nothing but the grants that came from this template.
    pub(crate) fn only_copies(&self, id: &str) -> Self {
        Self {
            grants: self.grants.iter().filter(|grant| grant.origin.is_template(id)).cloned().collect(),
            ..Self::default()
        }
    }

    /// Names a template, and copies it if there is one yet.
    pub(crate) fn join(&mut self, id: &str, template: Option<&Template>) {
        if self.template_use(id).is_none() {
            self.templates.push(TemplateUse { id: id.to_owned(), version: None, withheld: Vec::new() });
        }
        if let Some(template) = template {
            self.copy(id, template, &template.version(), false);
        }
    }

    pub(crate) fn leave(&mut self, id: &str) {
        self.templates.retain(|used| used.id != id);
        self.grants.retain(|grant| !grant.origin.is_template(id));
    }

    /// Replaces the grants that came from this template, and no others. With `keep_withheld`,
    /// those that a manager took off this work stay off.
    pub(crate) fn copy(&mut self, id: &str, template: &Template, version: &str, keep_withheld: bool) {
        let Some(used) = self.templates.iter_mut().find(|used| used.id == id) else {
            return;
        };
        used.version = Some(version.to_owned());
        if !keep_withheld {
            used.withheld.clear();
        }
        let wanted = template
            .on_works()
            .filter(|(agent, role)| !used.withheld.iter().any(|(to, held)| to == *agent && held == role));
        let mut wanted: Vec<Grant> =
            wanted.map(|(agent, role)| Grant::plain(agent.clone(), role, Origin::Template(id.to_owned()))).collect();
        // Grants that stay keep their place, so that a work that is up to date is not rewritten.
        self.grants.retain(|grant| {
            let still_wanted = wanted.iter().position(|each| each == grant).map(|at| wanted.remove(at));
            still_wanted.is_some() || !grant.origin.is_template(id)
        });
        self.grants.append(&mut wanted);
    }

    /// Drops the flat grants that equal a template's, which [`Self::copy`] then gives as the
    /// template's own. A depositor's stay: they would have had them without the template.
    pub(crate) fn adopt(&mut self, template: &Template, depositors: &[String]) {
        self.grants.retain(|grant| {
            let is_flat = grant.origin == Origin::Direct
                && grant.applies == Applies::Here
                && grant.until.is_none()
                && grant.reason.is_none();
            let is_depositors = grant.to.kind == AgentKind::User && depositors.contains(&grant.to.name);
            !is_flat
                || is_depositors
                || !template.on_works().any(|(agent, role)| *agent == grant.to && role == grant.role)
        });
    }
}
