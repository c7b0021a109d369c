//! Expressions that give a value, as closures over the operations that generated code calls.

use doorstep_codegen::program::{Binary, Join, Math, Query, Storage, Ternary, Unary, Value, Visited, Walk};
use doorstep_runtime::generated::{self, Cx, Ty, V};

use crate::frame::{Frame, ValueFn, with_values};
use crate::routines::{Builder, Callees};
use crate::tables::{leak_text, row, ty};

struct Pairs(Vec<[ValueFn; 2]>);

impl Pairs {
    fn get<'a>(&self, frame: &Frame<'_, 'a>) -> Vec<(V<'a>, V<'a>)> {
        self.0.iter().map(|[first, second]| (first.get(frame), second.get(frame))).collect()
    }
}

impl Builder<'_> {
    pub fn values(self, values: &[Value]) -> Vec<ValueFn> {
        values.iter().map(|value| self.value(value)).collect()
    }

    fn pairs(self, pairs: &[(Value, Value)]) -> Pairs {
        Pairs(pairs.iter().map(|(first, second)| [self.value(first), self.value(second)]).collect())
    }

    pub fn value(self, value: &Value) -> ValueFn {
        match value {
            Value::Indeterminate => ValueFn::new(|_| V::None),
            Value::Integer(integer) => ValueFn::Integer(*integer),
            &Value::Real(real) => ValueFn::new(move |_| V::real(real.get())),
            Value::Text(text) => {
                let text = leak_text(text);
                ValueFn::new(move |_| V::text(text))
            }
            Value::Bits(bits) => {
                let bits = leak_text(bits);
                ValueFn::new(move |_| V::bits(bits))
            }
            &Value::Item(ty, item) => ValueFn::new(move |_| V::item(row(ty.0), row(item.0))),
            &Value::BareItem(item) => ValueFn::new(move |_| V::bare_item(row(item.0))),
            Value::Logical(truth) => {
                let truth = self.truth(truth);
                ValueFn::new(move |frame| V::logical(truth(frame)))
            }
            &Value::Local(local) if self.routine.local(local).storage == Storage::InPlace => {
                ValueFn::new(move |frame| frame.slot(local).get())
            }
            Value::Local(local) | Value::Peek(local) => ValueFn::Peek(*local),
            Value::NewVariable(initial, declared, bounds) => {
                let initial = self.value(initial);
                let declared = ty(*declared);
                let bounds = self.pairs(bounds);
                ValueFn::new(move |frame| frame.cx.new_variable(initial.get(frame), declared, &bounds.get(frame)))
            }
            &Value::Place(place, ref path) => {
                let path = self.path(path);
                ValueFn::new(move |frame| frame.cx.place(frame.slot(place).peek(), &path.get(frame)))
            }
            &Value::Read { place, is_peek: true } => ValueFn::new(move |frame| frame.cx.peek(frame.slot(place).peek())),
            &Value::Read { place, .. } => ValueFn::new(move |frame| frame.cx.read(frame.slot(place).peek())),
            &Value::Constant(position, routine) => {
                let constant = self.callees.get(routine);
                ValueFn::new(move |frame| frame.cx.constant(row(position), |cx| constant.compute_constant(cx)))
            }
            &Value::Extent(entity) => ValueFn::new(move |frame| frame.cx.extent(row(entity.0))),
            Value::Unary(unary, operand) => unary_operation(unary, self.value(operand), self.callees),
            Value::Binary(binary, left, right) => binary_operation(*binary, self.value(left), self.value(right)),
            Value::Ternary(ternary, operands) => {
                let [a, b, c] = operands.each_ref().map(|operand| self.value(operand));
                match ternary {
                    Ternary::Slice => ValueFn::new(move |at| at.cx.slice(a.get(at), b.get(at), c.get(at))),
                    Ternary::AsKindOf => ValueFn::new(move |at| at.cx.as_kind_of(a.get(at), b.get(at), c.get(at))),
                    Ternary::AsTypeOf => ValueFn::new(move |at| at.cx.as_type_of(a.get(at), b.get(at), c.get(at))),
                    Ternary::Inserted => ValueFn::new(move |at| at.cx.inserted(a.get(at), b.get(at), c.get(at))),
                }
            }
            Value::Nvl(value, substitute) => {
                let [value, substitute] = [value, substitute].map(|operand| self.value(operand));
                ValueFn::new(move |frame| value.get(frame).or_else(|| substitute.get(frame)))
            }
            Value::Found => ValueFn::new(|frame| frame.cx.found()),
            Value::EmptySet => ValueFn::new(|frame| frame.cx.empty_set()),
            Value::List(items) => {
                let items = self.values(items);
                ValueFn::new(move |frame| with_values(frame, &items, |items| frame.cx.list(items)))
            }
            Value::Repeated(items) => {
                let items = self.pairs(items);
                ValueFn::new(move |frame| frame.cx.repeated(&items.get(frame)))
            }
            Value::Construct(entities, arguments) => {
                let entities: Vec<u16> = entities.iter().map(|entity| row(entity.0)).collect();
                let arguments = self.values(arguments);
                ValueFn::new(move |frame| {
                    with_values(frame, &arguments, |values| frame.cx.construct(&entities, values))
                })
            }
            Value::Query(query) => self.query(query, |cx, source, matches| cx.query(source, matches)),
            Value::Count(query) => self.query(query, |cx, source, matches| cx.count(source, matches)),
            Value::Call(function, arguments) => {
                let function = self.callees.get(*function);
                let arguments = self.values(arguments);
                ValueFn::new(move |frame| function.call_function(frame.cx, arguments.iter().map(|it| it.get(frame))))
            }
            Value::Recur(id, first, second) => {
                let function = self.callees.get(*id);
                let id = id.0;
                let first = self.value(first);
                match second.as_deref().map(|second| self.value(second)) {
                    None => ValueFn::new(move |frame| {
                        frame.cx.recur(id, |cx, a| function.call_function(cx, [a].into_iter()), first.get(frame))
                    }),
                    Some(second) => ValueFn::new(move |frame| {
                        let call = |cx: &_, a, b| function.call_function(cx, [a, b].into_iter());
                        frame.cx.recur_with(id, call, first.get(frame), second.get(frame))
                    }),
                }
            }
            &Value::Remembered(id, ref arguments) => {
                let function = self.callees.get(id);
                let arguments = self.values(arguments);
                ValueFn::new(move |frame| {
                    let call = |given: &[_]| function.call_function(frame.cx, given.iter().copied());
                    with_values(frame, &arguments, |arguments| frame.cx.remembered(id.0, arguments, &call))
                })
            }
            &Value::Once(slot, ref value) => {
                let value = self.value(value);
                ValueFn::new(move |frame| frame.cx.once(frame.slot(slot), &|| value.get(frame)))
            }
            Value::Block(bindings, value) => {
                let bindings = self.block(bindings);
                let value = self.value(value);
                ValueFn::new(move |frame| {
                    bindings.run(frame);
                    value.get(frame)
                })
            }
            Value::Attempt(truth) => {
                let truth = self.truth(truth);
                ValueFn::new(move |frame| frame.cx.try_to_decide(&|| truth(frame)))
            }
            Value::Walk(walk) => self.walk(walk),
            Value::Candidates(join) => self.candidates(join),
            Value::Numeric(join) => self.are_numeric(join),
            Value::Positions(join, range) => self.positions(join, range),
            Value::Bounded(value, levels) => {
                let value = self.value(value);
                let levels = self.pairs(levels);
                ValueFn::new(move |frame| frame.cx.bounded(value.get(frame), &levels.get(frame)))
            }
            Value::BlankArray(levels) => {
                let levels = self.pairs(levels);
                ValueFn::new(move |frame| frame.cx.blank_array(&levels.get(frame)))
            }
            Value::Shown(text, value) => {
                let text = leak_text(text);
                let value = self.value(value);
                ValueFn::new(move |frame| frame.cx.shown(text, value.get(frame)))
            }
            Value::Fault(reason) => {
                let reason = leak_text(reason);
                ValueFn::new(move |frame| frame.cx.fault(reason))
            }
        }
    }

    fn walk(self, walk: &Walk) -> ValueFn {
        let Walk { step: id, gives_value, .. } = *walk;
        let visited = match walk.visited {
            Visited::Callers => generated::Visited::Callers,
            Visited::CallersAndSelf => generated::Visited::CallersAndSelf,
            Visited::Others => generated::Visited::Others,
        };
        let step = self.callees.get(id);
        let [start, seen] = [&walk.start, &walk.seen].map(|operand| self.value(operand));
        ValueFn::new(move |frame| {
            let [start, seen] = [start.get(frame), seen.get(frame)];
            let step: &dyn for<'b> Fn(&Cx<'b>, V<'b>) -> V<'b> = &|cx, item| step.call_function(cx, [item].into_iter());
            let walk = if gives_value { Cx::walk_to_value } else { Cx::walk };
            walk(frame.cx, id.0, step, start, seen, visited)
        })
    }

    fn candidates(self, join: &Join) -> ValueFn {
        let Join { keys: id, by_value, .. } = *join;
        let keys = self.callees.get(id);
        let [source, probe] = [&join.source, &join.probe].map(|operand| self.value(operand));
        ValueFn::new(move |frame| {
            let keys = |cx: &_, item| keys.call_function(cx, [item].into_iter());
            frame.cx.candidates(id.0, &keys, by_value, source.get(frame), &|| probe.get(frame))
        })
    }

    fn are_numeric(self, join: &Join) -> ValueFn {
        let id = join.keys;
        let keys = self.callees.get(id);
        let [source, probe] = [&join.source, &join.probe].map(|operand| self.value(operand));
        ValueFn::new(move |frame| {
            let keys = |cx: &_, item| keys.call_function(cx, [item].into_iter());
            frame.cx.are_numeric(id.0, &keys, source.get(frame), &|| probe.get(frame))
        })
    }

    fn positions(self, join: &Join, range: &[Value; 2]) -> ValueFn {
        let Join { keys: id, by_value, .. } = *join;
        let keys = self.callees.get(id);
        let [from, to, source, probe] = [&range[0], &range[1], &join.source, &join.probe].map(|it| self.value(it));
        ValueFn::new(move |frame| {
            let keys = |cx: &_, item| keys.call_function(cx, [item].into_iter());
            let range = [from.get(frame), to.get(frame)];
            frame.cx.positions(id.0, &keys, by_value, range, &|| source.get(frame), &|| probe.get(frame))
        })
    }

    fn query(
        self,
        query: &Query,
        operation: impl for<'a> Fn(&Cx<'a>, V<'a>, &dyn Fn(V<'a>) -> bool) -> V<'a> + Send + Sync + 'static,
    ) -> ValueFn {
        let source = self.value(&query.source);
        let variable = query.variable;
        let condition = self.test(&query.condition);
        ValueFn::new(move |frame| {
            operation(frame.cx, source.get(frame), &|item| {
                frame.slot(variable).set(item);
                condition(frame)
            })
        })
    }
}

fn unary_operation(unary: &Unary, operand: ValueFn, callees: Callees) -> ValueFn {
    macro_rules! by {
        ($method:ident $(, $settled:expr)*) => {
            ValueFn::new(move |frame| frame.cx.$method(operand.get(frame) $(, $settled)*))
        };
    }
    match *unary {
        Unary::Get(attribute) => by!(get, row(attribute.0)),
        Unary::GetNamed(attribute) => by!(get_named, row(attribute.0)),
        Unary::Group(entity) => by!(group, row(entity.0)),
        Unary::Part(entity) => by!(part, row(entity.0)),
        Unary::UsedAs(entity, attribute) => by!(used_as, row(entity.0), row(attribute.0)),
        Unary::CountTypes(ref types) => {
            let types: Vec<Ty> = types.iter().copied().map(ty).collect();
            by!(count_types, &types)
        }
        Unary::Convert(target) => {
            let target = ty(target);
            by!(convert, target)
        }
        Unary::Math(function) => {
            let function = real_function(function);
            by!(math, function)
        }
        Unary::Negate => by!(negate),
        Unary::Abs => by!(abs),
        Unary::SizeOf => by!(size_of),
        Unary::First => by!(first),
        Unary::LoIndex => by!(lo_index),
        Unary::HiIndex => by!(hi_index),
        Unary::LoBound => by!(lo_bound),
        Unary::HiBound => by!(hi_bound),
        Unary::Width => by!(width),
        Unary::TypeOf => by!(type_of),
        Unary::RolesOf => by!(roles_of),
        Unary::Number => by!(value),
        Unary::Visit => by!(visit),
        Unary::ValueFrom => by!(value_from),
        Unary::Sought => by!(sought),
        Unary::Tested => by!(tested),
        Unary::Mark => by!(mark),
        Unary::Gather(id) => {
            let step = callees.get(id);
            by!(gather, id.0, &|cx, item| step.call_function(cx, [item].into_iter()))
        }
    }
}

fn binary_operation(binary: Binary, left: ValueFn, right: ValueFn) -> ValueFn {
    macro_rules! by {
        ($method:ident) => {
            ValueFn::new(move |frame| frame.cx.$method(left.get(frame), right.get(frame)))
        };
    }
    match binary {
        Binary::Add => by!(add),
        Binary::AddItem => by!(add_item),
        Binary::PrependItem => by!(prepend_item),
        Binary::AddEach => by!(add_each),
        Binary::AddEachItem => by!(add_each_item),
        Binary::PrependEach => by!(prepend_each),
        Binary::MarkFor => by!(mark_for),
        Binary::Accumulated => by!(accumulated),
        Binary::Subtract => by!(sub),
        Binary::SubtractItem => by!(subtract_item),
        Binary::SubtractEach => by!(subtract_each),
        Binary::Multiply => by!(mul),
        Binary::Divide => by!(divide),
        Binary::Div => by!(quotient),
        Binary::Mod => by!(modulo),
        Binary::Power => by!(power),
        Binary::Combine => by!(combine),
        Binary::At => by!(at),
        Binary::Atan => by!(atan),
        Binary::Format => by!(format),
        Binary::UsedIn => by!(used_in),
        Binary::Removed => by!(removed),
    }
}

fn real_function(function: Math) -> fn(f64) -> f64 {
    match function {
        Math::Acos => f64::acos,
        Math::Asin => f64::asin,
        Math::Cos => f64::cos,
        Math::Exp => f64::exp,
        Math::Log => f64::ln,
        Math::Log2 => f64::log2,
        Math::Log10 => f64::log10,
        Math::Sin => f64::sin,
        Math::Sqrt => f64::sqrt,
        Math::Tan => f64::tan,
    }
}
