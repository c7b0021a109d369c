//! The schemas that a migration passes through.

use std::collections::VecDeque;

use doorstep_runtime::Schema;

use crate::Mapping;
use crate::mapping::is_called;

/// The shortest chain of mappings from one schema to the other, or else the direct step.
pub(crate) fn find(
    from: &'static Schema,
    to: &'static Schema,
    schemas: &[&'static Schema],
    mappings: &[Mapping],
) -> Vec<&'static Schema> {
    let mut routes = VecDeque::from([vec![from]]);
    let mut seen = vec![from];
    while let Some(route) = routes.pop_front().filter(|_| from != to) {
        let last = route[route.len() - 1];
        if mappings.iter().any(|mapping| mapping.joins(last, to)) {
            return [route, vec![to]].concat();
        }
        for mapping in mappings.iter().filter(|mapping| is_called(last, &mapping.from)) {
            let candidates = schemas.iter().copied().filter(|schema| is_called(schema, &mapping.to));
            if let Some(next) = candidates.min_by_key(|schema| schema.is_partial()).filter(|next| !seen.contains(next))
            {
                seen.push(next);
                routes.push_back([route.clone(), vec![next]].concat());
            }
        }
    }
    vec![from, to]
}
