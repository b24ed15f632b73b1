//! Which messages `glDebugMessageControl` lets through.

use super::{Kind, Message, Severity, Source};

/// A set of messages. `None` matches any value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pattern {
    pub source: Option<Source>,
    pub kind: Option<Kind>,
    pub severity: Option<Severity>,
    pub id: Option<u32>,
}

impl Pattern {
    fn includes(&self, other: &Self) -> bool {
        fn field<T: PartialEq>(own: Option<T>, other: Option<T>) -> bool {
            own.is_none() || own == other
        }
        field(self.source, other.source)
            && field(self.kind, other.kind)
            && field(self.severity, other.severity)
            && field(self.id, other.id)
    }
}

/// Rules in the order they were given. The last that matches decides.
#[derive(Clone, Debug, Default)]
pub(super) struct Filter(Vec<(Pattern, bool)>);

impl Filter {
    pub fn set(&mut self, pattern: Pattern, enabled: bool) {
        // Dropping the rules that this one hides bounds the list, however often a program toggles.
        self.0.retain(|(earlier, _)| !pattern.includes(earlier));
        self.0.push((pattern, enabled));
    }

    pub fn passes(&self, message: &Message) -> bool {
        let &Message { source, kind, severity, id, .. } = message;
        let own = Pattern { source: Some(source), kind: Some(kind), severity: Some(severity), id: Some(id) };
        let rule = self.0.iter().rfind(|(pattern, _)| pattern.includes(&own));
        rule.map_or(severity != Severity::Low, |&(_, enabled)| enabled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(id: u32, severity: Severity) -> Message {
        Message { source: Source::Application, kind: Kind::Other, id, severity, text: Vec::new() }
    }

    #[test]
    fn only_low_severity_starts_disabled() {
        assert!(Filter::default().passes(&message(1, Severity::Notification)));
        assert!(!Filter::default().passes(&message(1, Severity::Low)));
    }

    #[test]
    fn a_later_rule_wins_and_replaces_those_it_hides() {
        let mut filter = Filter::default();
        filter.set(Pattern::default(), false);
        filter.set(Pattern { id: Some(7), ..Pattern::default() }, true);
        assert!(filter.passes(&message(7, Severity::High)));
        assert!(!filter.passes(&message(8, Severity::High)));
        filter.set(Pattern::default(), false);
        assert!(!filter.passes(&message(7, Severity::High)));
        assert_eq!(filter.0.len(), 1);
    }
}
