//! The names in sight.

use rustc_hash::FxHashMap;
use verglas_reflect::Stage;

use super::expression::Value;
use crate::declared::Precision;
use crate::dialect::language::Language;
use crate::dialect::syntax::Item;
use crate::dialect::types::{Base, Length, Scalar, Type};

#[derive(Clone, Debug)]
pub(super) enum Symbol<'t> {
    Variable(Variable<'t>),
    /// A struct or a subroutine type.
    Type(Type<'t>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Variable<'t> {
    pub value: Value<'t>,
    pub global: bool,
    /// Whether a write to it can be forgiven.
    pub is_input: bool,
    /// Whether it is renamed, to leave a function of its name in sight.
    pub renamed: bool,
    /// One more than the highest constant index so far.
    pub elements_used: u32,
    /// Whether it is an array whose highest index gives its size.
    pub sized_by_use: bool,
    /// For such a local array, the tokens that stand for its length.
    pub length_tokens: Vec<usize>,
    /// The token of its name.
    pub declared_at: usize,
    /// For a global constant, the semicolon that ends its declaration.
    pub constant_end: Option<usize>,
    /// Whether a uniform holds a copy of it.
    pub has_table: bool,
    /// An image's format qualifier.
    pub format: Option<&'t Item<'t>>,
}

#[derive(Default)]
struct Scope<'t> {
    symbols: FxHashMap<&'t str, Symbol<'t>>,
    precisions: FxHashMap<&'t str, Precision>,
}

/// The global scope first.
pub(super) struct Scopes<'t>(Vec<Scope<'t>>);

impl<'t> Scopes<'t> {
    pub(super) fn new(language: &Language) -> Self {
        let mut global = Scope::default();
        global.precisions.extend(["sampler2D", "samplerCube"].map(|name| (name, Precision::Low)));
        if language.stage == Stage::Fragment {
            global.precisions.insert("int", Precision::Medium);
        } else {
            global.precisions.extend(["int", "float"].map(|name| (name, Precision::High)));
        }
        Self(vec![global])
    }

    pub(super) fn enter(&mut self) {
        self.0.push(Scope::default());
    }

    /// Gives the variables that go out of sight.
    pub(super) fn leave(&mut self) -> impl Iterator<Item = Variable<'t>> + use<'t> {
        self.0.pop().into_iter().flat_map(|scope| scope.symbols).filter_map(|(_, symbol)| match symbol {
            Symbol::Variable(variable) => Some(variable),
            Symbol::Type(_) => None,
        })
    }

    pub(super) fn is_global(&self) -> bool {
        self.0.len() == 1
    }

    fn innermost(&mut self) -> &mut Scope<'t> {
        self.0.last_mut().expect("the global scope is never left")
    }

    /// Gives what the name meant in the same scope before.
    pub(super) fn declare(&mut self, name: &'t str, symbol: Symbol<'t>) -> Option<Symbol<'t>> {
        self.innermost().symbols.insert(name, symbol)
    }

    pub(super) fn find(&self, name: &str) -> Option<&Symbol<'t>> {
        self.0.iter().rev().find_map(|scope| scope.symbols.get(name))
    }

    pub(super) fn variable(&mut self, name: &str) -> Option<&mut Variable<'t>> {
        match self.0.iter_mut().rev().find_map(|scope| scope.symbols.get_mut(name))? {
            Symbol::Variable(variable) => Some(variable),
            Symbol::Type(_) => None,
        }
    }

    /// How long each global array is, by its declaration or by its highest index.
    pub(super) fn global_lengths(&self) -> impl Iterator<Item = (String, u32)> {
        self.0[0].symbols.iter().filter_map(|(&name, symbol)| {
            let Symbol::Variable(variable) = symbol else { return None };
            match variable.value.ty.lengths.first()? {
                Length::Known(length) => Some((name.into(), *length)),
                _ => Some((name.into(), variable.elements_used)),
            }
        })
    }

    pub(super) fn set_default_precision(&mut self, ty: &Type<'t>, precision: Precision) {
        self.innermost().precisions.extend(precision_class(ty).map(|class| (class, precision)));
    }

    pub(super) fn default_precision(&self, ty: &Type) -> Option<Precision> {
        let class = precision_class(ty)?;
        self.0.iter().rev().find_map(|scope| scope.precisions.get(class)).copied()
    }
}

/// The type whose `precision` statement applies to `ty`, if it can have a precision.
pub(super) fn precision_class<'t>(ty: &Type<'t>) -> Option<&'t str> {
    match ty.base {
        Base::Numeric(shape) if shape.scalar >= Scalar::Float => Some("float"),
        Base::Numeric(shape) if shape.scalar != Scalar::Bool => Some("int"),
        Base::Opaque(name) => Some(name),
        _ => None,
    }
}
