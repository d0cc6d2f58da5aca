//! Which parts of a job's view hold for one of its inputs.

use texkit::{Container, View, Warning, WarningKind};

/// `view` for a file of `container`, or for a picture. Only the 16-bit integers of a VTF can be HDR.
pub fn for_container(view: View, container: Option<Container>) -> View {
    view.with_integer_hdr(view.has_integer_hdr() && container == Some(Container::Vtf))
}

/// Those of an input's `warnings` that `view` does not answer.
pub fn unanswered(warnings: &[Warning], view: View) -> impl Iterator<Item = &Warning> {
    warnings
        .iter()
        .filter(move |warning| !(view.straightens_color() && warning.kind() == WarningKind::Premultiplied))
}
