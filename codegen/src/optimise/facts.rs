//! What passes ask about expressions.

use super::locals::{self, Locals};
use crate::program::visit::Node;
use crate::program::{
    Binary, Body, Bound, Form, Holds, Kind, LocalId, Program, Routine, RoutineId, Statement, Test, Truth, Ty, Unary,
    Value,
};

/// The kind of aggregate that the declared types promise.
pub(super) fn kind_of(program: &Program, routine: &Routine, value: &Value) -> Option<Kind> {
    let held = |holds| if let Holds::Aggregate(kind) = holds { Some(kind) } else { None };
    match value {
        Value::Local(local) => held(routine.local(*local).holds),
        Value::Call(function, _) | Value::Recur(function, ..) | Value::Remembered(function, _) => {
            held(program[*function].result)
        }
        Value::Extent(_) | Value::EmptySet => Some(Kind::Set),
        Value::Unary(Unary::UsedAs(..), _) | Value::Binary(Binary::UsedIn, ..) => Some(Kind::Bag),
        Value::Unary(Unary::Get(attribute), _) => kind_of_type(program, program[*attribute].ty),
        Value::Unary(Unary::Convert(ty), _) => kind_of_type(program, *ty),
        Value::Binary(Binary::Add | Binary::AddItem | Binary::Subtract | Binary::Multiply, left, _) => {
            kind_of(program, routine, left)
        }
        Value::Shown(_, value) => kind_of(program, routine, value),
        Value::Query(query) => kind_of(program, routine, &query.source),
        _ => None,
    }
}

fn kind_of_type(program: &Program, ty: Ty) -> Option<Kind> {
    let Ty::Row(row) = underlying(program, ty) else { return None };
    if let Form::Aggregate { kind, .. } = program[row].form { Some(kind) } else { None }
}

/// The type under any defined types that only rename another.
pub(super) fn underlying(program: &Program, mut ty: Ty) -> Ty {
    while let Ty::Row(row) = ty
        && let Form::Underlying(next) = program[row].form
    {
        ty = next;
    }
    ty
}

/// Whether the type is a SET or an AGGREGATE of instances with no name and no bounds, so that no value changes by it.
pub(super) fn is_plain_set_of_instances(program: &Program, ty: Ty) -> bool {
    let Ty::Row(row) = ty else { return false };
    let Form::Aggregate { kind: Kind::Set | Kind::Untyped, low, high: Bound::Open, item, .. } = program[row].form
    else {
        return false;
    };
    program[row].name.is_empty() && matches!(low, Bound::Open | Bound::Fixed(0)) && holds_only_instances(program, item)
}

pub(super) fn holds_only_instances(program: &Program, ty: Ty) -> bool {
    match underlying(program, ty) {
        Ty::AnyEntity | Ty::Entity(_) => true,
        Ty::Row(row) => {
            matches!(&program[row].form, Form::Select(members) if members.iter().all(|it| matches!(it, Ty::Entity(_))))
        }
        _ => false,
    }
}

/// Whether the value is an attribute whose type holds no instance.
pub(super) fn is_simple_attribute(program: &Program, value: &Value) -> bool {
    let Value::Unary(Unary::Get(attribute), _) = value else { return false };
    match underlying(program, program[*attribute].ty) {
        Ty::Any | Ty::AnyEntity | Ty::Entity(_) => false,
        Ty::Row(row) => matches!(program[row].form, Form::Sized { .. } | Form::Enumeration(..)),
        _ => true,
    }
}

/// Whether the value is declared as a LIST, SET or BAG, whose items are numbered from one.
pub(super) fn counts_from_one(program: &Program, routine: &Routine, value: &Value) -> bool {
    matches!(kind_of(program, routine, value), Some(Kind::List | Kind::Set | Kind::Bag))
}

/// A value that is the same each time that it is read. A call may construct new instances.
pub(super) fn is_path(value: &Value) -> bool {
    match value {
        Value::Local(_) | Value::Extent(_) | Value::Integer(_) | Value::Text(_) => true,
        Value::Unary(Unary::Get(_) | Unary::GetNamed(_) | Unary::Group(_) | Unary::UsedAs(..), owner) => is_path(owner),
        Value::Binary(Binary::At | Binary::UsedIn, left, right) => is_path(left) && is_path(right),
        _ => false,
    }
}

/// Whether the routine is a rule or a derivation, which runs for each instance.
pub(super) fn has_self(routine: &Routine) -> bool {
    matches!(routine.body, Body::Condition(_) | Body::Derivation(_))
}

/// In such a routine: the instance whose attribute or users these are, unless it is SELF. Many may ask about it.
pub(super) fn other_owner(aggregate: &Value) -> Option<&Value> {
    let owner = match aggregate {
        Value::Unary(Unary::Get(_) | Unary::GetNamed(_) | Unary::UsedAs(..), owner) => owner,
        Value::Binary(Binary::UsedIn, owner, role) if matches!(**role, Value::Text(_)) => owner,
        _ => return None,
    };
    let is_other = Node::Value(owner).any(&|node| match node {
        Node::Value(Value::Local(local)) => *local != LocalId::SELF,
        _ => matches!(node, Node::Value(Value::Unary(Unary::Get(_), _))),
    });
    is_other.then_some(owner)
}

/// For a QUERY that depends on nothing but the users of some instance's neighbour: that neighbour. Many may share it.
pub(super) fn sole_neighbour(query: &Value) -> Option<&Value> {
    let Value::Query(parts) = query else { return None };
    let neighbour = first_neighbour(Node::Value(&parts.source))?;
    let free = locals::free(Node::Value(query));
    is_read_only_through(Node::Value(query), &free, neighbour).then_some(neighbour)
}

/// The first attribute's value whose users are asked for.
pub(super) fn first_neighbour(node: Node<'_>) -> Option<&Value> {
    let mut first = None;
    node.walk(&mut |node| {
        if let Node::Value(Value::Unary(Unary::UsedAs(..), target)) = node {
            first = first.or(Some(&**target));
        }
    });
    first.filter(|target| matches!(target, Value::Unary(Unary::Get(_), _)) && is_path(target))
}

/// Whether the node reads these locals only as parts of `value`, and `value` reads no others.
pub(super) fn is_read_only_through(node: Node<'_>, read: &Locals, value: &Value) -> bool {
    let mentions = node.count(&|node| matches!(node, Node::Value(it) if it == value));
    locals::read(Node::Value(value)).is_subset(read)
        && locals::count_reads(node, read) == mentions * locals::count_reads(Node::Value(value), read)
}

/// Whether this tells the runtime about the walk whose step it is in. It cannot move into another routine.
pub(super) fn belongs_to_step(node: Node<'_>) -> bool {
    node.any(&|node| match node {
        Node::Value(Value::Unary(operation, _)) => {
            matches!(operation, Unary::Visit | Unary::ValueFrom | Unary::Sought | Unary::Tested | Unary::Mark)
        }
        _ => matches!(node, Node::Value(Value::Binary(Binary::MarkFor, ..))),
    })
}

/// The value inside any conversions.
pub(super) fn unconverted(mut value: &Value) -> &Value {
    while let Value::Unary(Unary::Convert(_), inner) = value {
        value = inner;
    }
    value
}

pub(super) fn unshown(value: &Value) -> &Value {
    if let Value::Shown(_, shown) = value { shown } else { value }
}

/// `inner` with the conversions that `like` has around it.
pub(super) fn converted_like(like: &Value, inner: Value) -> Value {
    match like {
        Value::Unary(conversion @ Unary::Convert(_), rest) => converted_like(rest, inner).unary(conversion.clone()),
        _ => inner,
    }
}

pub(super) fn has_return(node: Node<'_>) -> bool {
    node.any(&|node| matches!(node, Node::Statement(Statement::Return(_))))
}

/// The statements of a function, with the RETURN that their end implies.
pub(super) fn returning(mut body: Vec<Statement>) -> Vec<Statement> {
    if !matches!(body.last(), Some(Statement::Return(_))) {
        body.push(Statement::Return(Value::Indeterminate));
    }
    body
}

/// The function and the arguments of a call in any form.
pub(super) fn as_call(value: &Value) -> Option<(RoutineId, Vec<&Value>)> {
    match value {
        Value::Call(function, arguments) | Value::Remembered(function, arguments) => {
            Some((*function, arguments.iter().collect()))
        }
        Value::Recur(function, first, second) => {
            Some((*function, [&**first].into_iter().chain(second.as_deref()).collect()))
        }
        _ => None,
    }
}

/// Calls `visit` on the children that are evaluated, once, whenever the node is.
pub(super) fn certain_children<'p>(node: Node<'p>, visit: &mut dyn FnMut(Node<'p>)) {
    let certain = match node {
        Node::Value(Value::Once(..) | Value::Attempt(_)) | Node::Truth(Truth::ByEntity(..)) | Node::Body(_) => 0,
        Node::Value(Value::Nvl(..) | Value::Query(_) | Value::Count(_) | Value::Candidates(_) | Value::Numeric(_))
        | Node::Truth(Truth::And(..) | Truth::Or(..))
        | Node::Test(Test::All(_) | Test::Any(_))
        | Node::Statement(Statement::If(..) | Statement::Case(..) | Statement::ForEach(..)) => 1,
        Node::Value(Value::Positions(..)) => 2,
        Node::Statement(Statement::Repeat(_)) => children_before_loop(node),
        Node::Block(block) => {
            let is_straight = |statement: &&Statement| matches!(statement, Statement::Let(..) | Statement::Assign(..));
            block.iter().take_while(is_straight).count() + 1
        }
        _ => usize::MAX,
    };
    let mut position = 0;
    node.children(&mut |child| {
        if position < certain {
            visit(child);
        }
        position += 1;
    });
}

/// How many of a loop's children are evaluated before its first turn. The others are evaluated in each.
pub(super) fn children_before_loop(node: Node<'_>) -> usize {
    match node {
        Node::Statement(Statement::Repeat(repeat)) => 3 * usize::from(repeat.counter.is_some()),
        _ => 1,
    }
}

pub(super) fn always_evaluates(node: Node<'_>, wanted: &Value) -> bool {
    let mut does = matches!(node, Node::Value(value) if value == wanted);
    certain_children(node, &mut |child| does = does || always_evaluates(child, wanted));
    does
}

/// For each routine, whether its time may grow with the model: it, or one that it calls, has a loop or recurses.
pub(super) fn looping_routines(program: &Program) -> Vec<bool> {
    let mut callers = vec![Vec::new(); program.routines.len()];
    let mut pending = Vec::new();
    for (caller, routine) in program.routines.iter().enumerate() {
        Node::Body(&routine.body).walk(&mut |node| match node {
            Node::Value(Value::Call(callee, _)) if callee.0 as usize != caller => {
                callers[callee.0 as usize].push(caller)
            }
            Node::Value(Value::Call(..)) => pending.push(caller),
            _ if is_loop(node) => pending.push(caller),
            _ => {}
        });
    }
    let mut loops = vec![false; program.routines.len()];
    while let Some(routine) = pending.pop() {
        if !std::mem::replace(&mut loops[routine], true) {
            pending.extend(&callers[routine]);
        }
    }
    loops
}

/// Whether the node itself visits the items of an aggregate, or recurses.
pub(super) fn is_loop(node: Node<'_>) -> bool {
    matches!(
        node,
        Node::Statement(Statement::Repeat(_) | Statement::ForEach(..))
            | Node::Truth(Truth::ValueUnique(_))
            | Node::Value(
                Value::Query(_)
                    | Value::Count(_)
                    | Value::Recur(..)
                    | Value::Remembered(..)
                    | Value::Binary(Binary::AddEach | Binary::AddEachItem, ..)
            )
    )
}

/// Whether evaluating the value may take time that grows with the model. `looping` is from [`looping_routines`].
pub(super) fn is_costly(program: &Program, routine: &Routine, looping: &[bool], value: &Value) -> bool {
    let is_long = |operand: &Value| !matches!(unconverted(operand), Value::List(_));
    Node::Value(value).any(&|node| match node {
        Node::Value(Value::Call(function, _)) => looping.get(function.0 as usize).is_none_or(|&loops| loops),
        Node::Value(whole @ Value::Binary(Binary::Add | Binary::Subtract | Binary::Multiply, operand, _))
        | Node::Value(whole @ Value::Unary(Unary::Convert(_), operand)) => {
            is_long(operand) && kind_of(program, routine, whole).is_some()
        }
        _ => is_loop(node),
    })
}
