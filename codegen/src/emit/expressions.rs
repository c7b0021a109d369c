//! Expressions as calls of the runtime's operations.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::ids::Row;
use super::routines::Writer;
use super::{ident, number};
use crate::program::{
    Binary, Join, Math, Query, Relation, RoutineId, Statement, Ternary, Test, Truth, Ty, Unary, Value, Visited,
};

/// A call of one of the context's methods.
fn operation(method: &str, operands: TokenStream) -> TokenStream {
    let method = ident(method);
    quote!(cx.#method(#operands))
}

impl Writer<'_> {
    pub(super) fn id(&self, row: Row) -> TokenStream {
        self.emitter.ids.path(row)
    }

    /// With commas between them.
    pub(super) fn values<'v>(&self, values: impl IntoIterator<Item = &'v Value>) -> TokenStream {
        let values = values.into_iter().map(|value| self.value(value));
        quote!(#(#values),*)
    }

    fn pairs(&self, pairs: &[(Value, Value)]) -> TokenStream {
        let pairs = pairs.iter().map(|(first, second)| self.values([first, second]));
        quote!(&[#((#pairs)),*])
    }

    pub(super) fn value(&self, value: &Value) -> TokenStream {
        match value {
            Value::Indeterminate => quote!(V::None),
            Value::Integer(integer) => {
                let integer = Literal::i64_unsuffixed(*integer);
                quote!(V::int(#integer))
            }
            Value::Real(real) => {
                let real = Literal::f64_unsuffixed(real.get());
                quote!(V::real(#real))
            }
            Value::Text(text) => quote!(V::text(#text)),
            Value::Bits(bits) => quote!(V::bits(#bits)),
            Value::Item(ty, item) => {
                let ty = self.id(Row::Type(*ty));
                let item = self.id(Row::Item(*item));
                quote!(V::item(#ty, #item))
            }
            Value::BareItem(item) => {
                let item = self.id(Row::Item(*item));
                quote!(V::bare_item(#item))
            }
            Value::Logical(truth) => {
                let truth = self.truth(truth);
                quote!(V::logical(#truth))
            }
            Value::Local(local) => self.read(*local),
            Value::Peek(local) => {
                let name = self.name(*local);
                quote!(#name.peek())
            }
            Value::NewVariable(initial, ty, bounds) => {
                let initial = self.value(initial);
                let bounds = self.pairs(bounds);
                quote!(cx.new_variable(#initial, #ty, #bounds))
            }
            Value::Place(place, path) if path.is_empty() => self.read(*place),
            Value::Place(place, path) => {
                let place = self.name(*place);
                let path = self.path(path);
                quote!(cx.place(#place, #path))
            }
            Value::Read { place, is_peek } => operation(if *is_peek { "peek" } else { "read" }, self.read(*place)),
            Value::Constant(position, routine) => {
                let position = number(*position);
                let routine = self.emitter.routine_name(*routine);
                quote!(cx.constant(#position, functions::#routine))
            }
            Value::Extent(entity) => operation("extent", self.id(Row::Entity(*entity))),
            Value::Unary(unary, operand) => self.unary(unary, operand),
            Value::Binary(binary, left, right) => operation(binary_method(*binary), self.values([&**left, &**right])),
            Value::Ternary(Ternary::Slice, operands) => operation("slice", self.values(&**operands)),
            Value::Ternary(Ternary::Inserted, operands) => operation("inserted", self.values(&**operands)),
            Value::Ternary(Ternary::AsKindOf, operands) => operation("as_kind_of", self.values(&**operands)),
            Value::Ternary(Ternary::AsTypeOf, operands) => operation("as_type_of", self.values(&**operands)),
            Value::Nvl(value, substitute) => {
                let value = self.value(value);
                let substitute = self.value(substitute);
                quote!(#value.or_else(|| #substitute))
            }
            Value::Found => quote!(cx.found()),
            Value::EmptySet => quote!(cx.empty_set()),
            Value::List(items) => {
                let items = self.values(items);
                quote!(cx.list(&[#items]))
            }
            Value::Repeated(items) => operation("repeated", self.pairs(items)),
            Value::Construct(entities, arguments) => {
                let entities = entities.iter().map(|&entity| self.id(Row::Entity(entity)));
                let arguments = self.values(arguments);
                quote!(cx.construct(&[#(#entities),*], &[#arguments]))
            }
            Value::Query(query) => operation("query", self.query(query)),
            Value::Count(query) => operation("count", self.query(query)),
            Value::Call(function, arguments) => self.call(*function, arguments),
            Value::Recur(function, first, second) => {
                let id = number(function.0);
                let name = self.emitter.routine_name(*function);
                let arguments = self.values([&**first].into_iter().chain(second.as_deref()));
                operation(
                    if second.is_some() { "recur_with" } else { "recur" },
                    quote!(#id, functions::#name, #arguments),
                )
            }
            Value::Remembered(function, arguments) => {
                let id = number(function.0);
                let name = self.emitter.routine_name(*function);
                let positions = (0..arguments.len() as u32).map(number);
                let arguments = self.values(arguments);
                quote!(cx.remembered(#id, &[#arguments], &|given| functions::#name(cx #(, given[#positions])*)))
            }
            Value::Once(slot, value) => {
                let slot = self.name(*slot);
                let value = self.value(value);
                quote!(cx.once(&#slot, &|| #value))
            }
            Value::Block(bindings, value) => self.scope(bindings, self.value(value)),
            Value::Attempt(truth) => {
                let truth = self.truth(truth);
                quote!(cx.try_to_decide(&|| #truth))
            }
            Value::Walk(walk) => {
                let step = self.step_routine(walk.step);
                let operands = self.values([&walk.start, &walk.seen]);
                let visited = match walk.visited {
                    Visited::Callers => quote!(Callers),
                    Visited::CallersAndSelf => quote!(CallersAndSelf),
                    Visited::Others => quote!(Others),
                };
                let method = if walk.gives_value { "walk_to_value" } else { "walk" };
                operation(method, quote!(#step, #operands, Visited::#visited))
            }
            Value::Candidates(join) => {
                let keys = self.keys(join);
                let [source, probe] = [&join.source, &join.probe].map(|operand| self.value(operand));
                quote!(cx.candidates(#keys, #source, &|| #probe))
            }
            Value::Numeric(join) => {
                let keys = self.step_routine(join.keys);
                let [source, probe] = [&join.source, &join.probe].map(|operand| self.value(operand));
                quote!(cx.are_numeric(#keys, #source, &|| #probe))
            }
            Value::Positions(join, range) => {
                let keys = self.keys(join);
                let range = self.values(&**range);
                let [source, probe] = [&join.source, &join.probe].map(|operand| self.value(operand));
                quote!(cx.positions(#keys, [#range], &|| #source, &|| #probe))
            }
            Value::Bounded(value, levels) => {
                let value = self.value(value);
                let levels = self.pairs(levels);
                quote!(cx.bounded(#value, #levels))
            }
            Value::BlankArray(levels) => operation("blank_array", self.pairs(levels)),
            Value::Shown(text, value) => {
                let value = self.value(value);
                quote!(cx.shown(#text, #value))
            }
            Value::Fault(reason) => quote!(cx.fault(#reason)),
        }
    }

    pub(super) fn call(&self, routine: RoutineId, arguments: &[Value]) -> TokenStream {
        let name = self.emitter.routine_name(routine);
        let arguments = arguments.iter().map(|argument| self.value(argument));
        quote!(functions::#name(cx #(, #arguments)*))
    }

    /// The id and the function of a routine that the runtime calls on instances of its own choice.
    fn step_routine(&self, routine: RoutineId) -> TokenStream {
        let id = number(routine.0);
        let name = self.emitter.routine_name(routine);
        quote!(#id, &functions::#name)
    }

    fn scope(&self, bindings: &[Statement], result: TokenStream) -> TokenStream {
        let bindings = self.block(bindings, &[]);
        quote!({ #bindings #result })
    }

    fn query(&self, query: &Query) -> TokenStream {
        let source = self.value(&query.source);
        let variable = self.name(query.variable);
        let condition = self.test(&query.condition);
        quote!(#source, &|#variable| #condition)
    }

    fn unary(&self, unary: &Unary, operand: &Value) -> TokenStream {
        let (method, settled) = match *unary {
            Unary::Get(attribute) => ("get", vec![self.id(Row::Attribute(attribute))]),
            Unary::GetNamed(attribute) => ("get_named", vec![self.id(Row::Attribute(attribute))]),
            Unary::Group(entity) => ("group", vec![self.id(Row::Entity(entity))]),
            Unary::Part(entity) => ("part", vec![self.id(Row::Entity(entity))]),
            Unary::UsedAs(entity, attribute) => {
                ("used_as", vec![self.id(Row::Entity(entity)), self.id(Row::Attribute(attribute))])
            }
            Unary::CountTypes(ref types) => {
                let types = types.iter().map(|&ty| self.ty(ty));
                ("count_types", vec![quote!(&[#(#types),*])])
            }
            Unary::Convert(ty) => ("convert", vec![quote!(#ty)]),
            Unary::Math(function) => {
                let function = ident(math_method(function));
                ("math", vec![quote!(f64::#function)])
            }
            Unary::Negate => ("negate", Vec::new()),
            Unary::Abs => ("abs", Vec::new()),
            Unary::SizeOf => ("size_of", Vec::new()),
            Unary::First => ("first", Vec::new()),
            Unary::LoIndex => ("lo_index", Vec::new()),
            Unary::HiIndex => ("hi_index", Vec::new()),
            Unary::LoBound => ("lo_bound", Vec::new()),
            Unary::HiBound => ("hi_bound", Vec::new()),
            Unary::Width => ("width", Vec::new()),
            Unary::TypeOf => ("type_of", Vec::new()),
            Unary::RolesOf => ("roles_of", Vec::new()),
            Unary::Number => ("value", Vec::new()),
            Unary::Visit => ("visit", Vec::new()),
            Unary::ValueFrom => ("value_from", Vec::new()),
            Unary::Sought => ("sought", Vec::new()),
            Unary::Tested => ("tested", Vec::new()),
            Unary::Mark => ("mark", Vec::new()),
            Unary::Gather(step) => ("gather", vec![self.step_routine(step)]),
        };
        let operand = self.value(operand);
        operation(method, quote!(#operand #(, #settled)*))
    }

    /// How a join finds and compares the keys of an item.
    fn keys(&self, join: &Join) -> TokenStream {
        let keys = self.step_routine(join.keys);
        let by_value = join.by_value;
        quote!(#keys, #by_value)
    }

    /// A type, by the constant of its row.
    fn ty(&self, ty: Ty) -> TokenStream {
        let (variant, row) = match ty {
            Ty::Entity(entity) => (quote!(Entity), self.id(Row::Entity(entity))),
            Ty::Row(row) => (quote!(Def), self.id(Row::Type(row))),
            simple => return quote!(#simple),
        };
        quote!(Ty::#variant(#row))
    }

    pub(super) fn truth(&self, truth: &Truth) -> TokenStream {
        match truth {
            Truth::Literal(Some(true)) => quote!(Logical::True),
            Truth::Literal(Some(false)) => quote!(Logical::False),
            Truth::Literal(None) => quote!(Logical::Unknown),
            Truth::Test(test) => {
                let test = self.test(test);
                quote!(Logical::from(#test))
            }
            Truth::Value(value) => operation("truth", self.value(value)),
            Truth::Not(operand) => {
                let operand = self.truth(operand);
                quote!(!#operand)
            }
            Truth::And(left, right) => self.connective(left, quote!(and), quote!(||), right),
            Truth::Or(left, right) => self.connective(left, quote!(or), quote!(||), right),
            Truth::Xor(left, right) => self.connective(left, quote!(xor), quote!(), right),
            Truth::Relation(relation, left, right) => {
                operation(relation_method(*relation), self.values([&**left, &**right]))
            }
            Truth::Among(item, items) => {
                let item = self.value(item);
                let items = self.values(items);
                quote!(cx.among(#item, &[#items]))
            }
            Truth::Between(interval) => {
                let [low, item, high] = [&interval.low, &interval.item, &interval.high].map(|it| self.value(it));
                let [with_low, with_high] = [interval.low_inclusive, interval.high_inclusive];
                quote!(cx.between(#low, #with_low, #item, #with_high, #high))
            }
            Truth::IsEmpty(value) => operation("is_empty", self.value(value)),
            Truth::Block(bindings, truth) => self.scope(bindings, self.truth(truth)),
            Truth::ByEntity(rule, condition) => {
                let rule = number(rule.0);
                let condition = self.truth(condition);
                quote!(cx.by_entity(#rule, this, &|| #condition))
            }
            Truth::Odd(value) => operation("odd", self.value(value)),
            Truth::ValueUnique(value) => operation("value_unique", self.value(value)),
        }
    }

    fn connective(&self, left: &Truth, method: TokenStream, laziness: TokenStream, right: &Truth) -> TokenStream {
        let left = self.receiver(left);
        let right = self.truth(right);
        quote!(#left.#method(#laziness #right))
    }

    /// A LOGICAL that a method is called on.
    fn receiver(&self, truth: &Truth) -> TokenStream {
        let tokens = self.truth(truth);
        if matches!(truth, Truth::Not(_) | Truth::Block(..)) { quote!((#tokens)) } else { tokens }
    }

    pub(super) fn test(&self, test: &Test) -> TokenStream {
        match test {
            Test::Literal(value) => quote!(#value),
            Test::Is(truth, wanted) => {
                let truth = self.receiver(truth);
                if *wanted { quote!(#truth.is_true()) } else { quote!(#truth.is_false()) }
            }
            Test::Not(operand) => {
                let tokens = self.test(operand);
                if matches!(**operand, Test::All(_) | Test::Any(_)) { quote!(!(#tokens)) } else { quote!(!#tokens) }
            }
            Test::All(parts) => {
                let parts = parts.iter().map(|part| {
                    let tokens = self.test(part);
                    if matches!(part, Test::Any(_)) { quote!((#tokens)) } else { tokens }
                });
                quote!(#(#parts)&&*)
            }
            Test::Any(parts) => {
                let parts = parts.iter().map(|part| self.test(part));
                quote!(#(#parts)||*)
            }
            Test::Block(bindings, test) => self.scope(bindings, self.test(test)),
            Test::Exists(value) => {
                let value = self.value(value);
                quote!(#value.exists())
            }
            Test::HasType(value, ty) => {
                let value = self.value(value);
                let (method, row) = match *ty {
                    Ty::Entity(entity) => ("is", self.id(Row::Entity(entity))),
                    Ty::Row(row) => ("is_type", self.id(Row::Type(row))),
                    _ => return quote!(cx.is_undeclared(#value)),
                };
                operation(method, quote!(#value, #row))
            }
        }
    }
}

fn binary_method(binary: Binary) -> &'static str {
    match binary {
        Binary::Add => "add",
        Binary::AddItem => "add_item",
        Binary::PrependItem => "prepend_item",
        Binary::AddEach => "add_each",
        Binary::AddEachItem => "add_each_item",
        Binary::PrependEach => "prepend_each",
        Binary::MarkFor => "mark_for",
        Binary::Accumulated => "accumulated",
        Binary::Subtract => "sub",
        Binary::SubtractItem => "subtract_item",
        Binary::SubtractEach => "subtract_each",
        Binary::Multiply => "mul",
        Binary::Divide => "divide",
        Binary::Div => "quotient",
        Binary::Mod => "modulo",
        Binary::Power => "power",
        Binary::Combine => "combine",
        Binary::At => "at",
        Binary::Atan => "atan",
        Binary::Format => "format",
        Binary::UsedIn => "used_in",
        Binary::Removed => "removed",
    }
}

fn relation_method(relation: Relation) -> &'static str {
    match relation {
        Relation::Equal => "eq",
        Relation::Same => "same",
        Relation::Less => "lt",
        Relation::LessOrEqual => "le",
        Relation::Greater => "gt",
        Relation::GreaterOrEqual => "ge",
        Relation::Like => "like",
        Relation::Contains => "contains",
        Relation::ValueIn => "value_in",
        Relation::SameTypes => "same_types",
        Relation::Meets => "meets",
    }
}

fn math_method(function: Math) -> &'static str {
    match function {
        Math::Acos => "acos",
        Math::Asin => "asin",
        Math::Cos => "cos",
        Math::Exp => "exp",
        Math::Log => "ln",
        Math::Log2 => "log2",
        Math::Log10 => "log10",
        Math::Sin => "sin",
        Math::Sqrt => "sqrt",
        Math::Tan => "tan",
    }
}
