//! Lowers a resolved schema to tables and routines, doing at build time all that does not depend on a model.

pub(crate) mod code;
mod conditions;
mod expressions;
mod rules;
mod statements;
mod types;

use std::collections::{HashMap, HashSet};

use crate::names::{self, Scope};
use crate::schema::{AttributeId, AttributeKind, EntityId, Function, Schema, TypeId, VariableId};
use code::{Action, AttributeRow, Code, IdKind, Program, Routine, Signature, TypeRow};

/// The names that routines use themselves.
const OWN_NAMES: &[&str] = &["cx", "this", "clauses"];

pub(crate) fn lower(schema: &Schema) -> Program {
    let mut lowering = Lowering::new(schema);
    lowering.type_table();
    lowering.attribute_table();
    lowering.rule_table();
    lowering.constants();
    (0..schema.functions.len()).for_each(|position| lowering.function(position));
    lowering.program
}

struct Lowering<'s> {
    schema: &'s Schema,
    program: Program,
    anonymous_types: HashMap<TypeRow, u32>,
    items: HashMap<String, u32>,
    /// The first attribute of each name, in lower case.
    namesakes: HashMap<String, AttributeId>,
    function_names: Vec<String>,
    constant_names: Vec<String>,
    check_names: Scope,
    id_names: [Scope; 4],
    routine: RoutineState,
}

/// What is known of the routine being lowered.
#[derive(Default)]
struct RoutineState {
    scope: Scope,
    variables: HashMap<VariableId, String>,
    assigned: HashSet<VariableId>,
    /// Variables whose items are assigned, which the runtime changes in place.
    in_place: HashSet<VariableId>,
    /// Each open loop's label, and that of its body if SKIP must still reach an UNTIL.
    loops: Vec<(String, Option<String>)>,
    function: Option<usize>,
    /// The first defect of the schema that was met.
    defect: Option<String>,
}

impl<'s> Lowering<'s> {
    fn new(schema: &'s Schema) -> Self {
        let mut scope = Scope::default();
        let mut name = |name: &str| scope.claim(names::snake(name, &[]));
        let function_names = schema.functions.iter().map(|function| name(&function.name)).collect();
        let constant_names = schema.constants.iter().map(|constant| name(&constant.name)).collect();
        let mut namesakes = HashMap::new();
        for (attribute, id) in schema.attributes.iter().zip(0..) {
            namesakes.entry(attribute.name.to_ascii_lowercase()).or_insert(AttributeId(id));
        }
        Self {
            schema,
            program: Program::default(),
            anonymous_types: HashMap::new(),
            items: HashMap::new(),
            namesakes,
            function_names,
            constant_names,
            check_names: Scope::default(),
            id_names: Default::default(),
            routine: RoutineState::default(),
        }
    }

    fn check_name(&mut self, wanted: &str) -> String {
        self.check_names.claim(names::snake(wanted, &[]))
    }

    /// Adds a routine that a table points to. It may be met in the middle of another.
    fn add_check(
        &mut self,
        name: &str,
        signature: Signature,
        lower: impl FnOnce(&mut Self) -> (Vec<Action>, Option<Code>),
    ) {
        let outer = std::mem::take(&mut self.routine);
        let (body, result) = lower(self);
        self.routine = outer;
        self.program.checks.push(Routine { name: name.into(), signature, body, result });
    }

    fn attribute_table(&mut self) {
        for attribute in &self.schema.attributes {
            let ty = self.ty(&attribute.ty);
            let routine = if let AttributeKind::Derived { value, .. } = &attribute.kind {
                let name =
                    self.check_name(&format!("{}_{}", self.schema[attribute.entity].naming.name, attribute.name));
                self.add_check(&name, Signature::Compute, |this| {
                    (Vec::new(), Some(this.derived(value, &attribute.ty)))
                });
                Some(name)
            } else {
                None
            };
            self.program.attributes.push(AttributeRow { ty, routine });
        }
    }

    fn constants(&mut self) {
        for (constant, name) in self.schema.constants.iter().zip(self.constant_names.clone()) {
            self.routine = RoutineState::default();
            let result = Some(self.assigned(&constant.value, &constant.ty));
            let signature = Signature::Function { parameters: Vec::new(), is_call: false };
            self.program.functions.push(Routine { name, signature, body: Vec::new(), result });
        }
    }

    fn function(&mut self, position: usize) {
        let function: &Function = &self.schema.functions[position];
        self.routine = RoutineState { function: Some(position), ..RoutineState::default() };
        let parameters = function.parameters.iter().map(|&parameter| self.declare(parameter)).collect();
        let body = self.body(&function.parameters, &function.body);
        let falls_through = !matches!(body.last(), Some(Action::Return(_)));
        let result = falls_through.then(|| self.returned(None));
        let signature = match function.result {
            Some(_) => Signature::Function { parameters, is_call: true },
            None => Signature::Procedure { parameters, results: self.by_reference(function).count() },
        };
        self.program.functions.push(Routine { name: self.function_names[position].clone(), signature, body, result });
    }

    /// The VAR parameters, with their positions. They are copied in, and handed back when the procedure ends.
    fn by_reference(&self, function: &'s Function) -> impl Iterator<Item = (usize, VariableId)> + use<'s> {
        let schema = self.schema;
        let own = function.parameters.len() - function.captures;
        function
            .parameters
            .iter()
            .copied()
            .enumerate()
            .filter(move |&(at, parameter)| at >= own || schema[parameter].by_reference)
    }

    fn declare(&mut self, variable: VariableId) -> String {
        let RoutineState { variables, scope, .. } = &mut self.routine;
        variables
            .entry(variable)
            .or_insert_with(|| scope.claim(names::snake(&self.schema[variable].name, OWN_NAMES)))
            .clone()
    }

    fn id(&mut self, kind: IdKind, row: u32, name: impl FnOnce() -> String) -> Code {
        let scope = &mut self.id_names[kind as usize];
        let known = self
            .program
            .ids
            .entry((kind, row))
            .or_insert_with(|| scope.claim(names::shouting(&names::snake(&name(), &[]))));
        Code::Id(kind, known.clone())
    }

    fn entity(&mut self, id: EntityId) -> Code {
        let name = &self.schema[id].naming.name;
        self.id(IdKind::Entity, id.0, || name.clone())
    }

    fn defined(&mut self, id: TypeId) -> Code {
        let name = &self.schema[id].naming.name;
        self.id(IdKind::Type, id.0, || name.clone())
    }

    fn attribute(&mut self, id: AttributeId) -> Code {
        let (schema, attribute) = (self.schema, &self.schema[id]);
        self.id(IdKind::Attribute, id.0, || format!("{}_{}", schema[attribute.entity].naming.name, attribute.name))
    }

    /// The row of an enumeration item. Enumerations share the row of a name.
    fn item(&mut self, name: &str) -> u32 {
        *self.items.entry(name.to_ascii_uppercase()).or_insert_with_key(|name| {
            self.program.items.push(name.clone());
            self.program.items.len() as u32 - 1
        })
    }
}
