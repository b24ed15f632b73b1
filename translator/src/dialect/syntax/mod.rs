//! The syntax tree. It points into the token list, so that a mend can rewrite any part in place.

mod declaration;
mod expression;
mod parser;
mod statement;

use std::ops::Range;

pub(crate) use self::expression::is_assignment;
pub(crate) use self::parser::parse;

/// A run of tokens.
pub(crate) type Span = Range<usize>;

/// One token.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'t> {
    pub text: &'t str,
    pub at: usize,
}

#[derive(Debug)]
pub(crate) struct Expression<'t> {
    pub kind: Operation<'t>,
    pub span: Span,
    /// The height of the tree below, which is bounded.
    depth: usize,
}

#[derive(Debug)]
pub(crate) enum Operation<'t> {
    /// A variable, a function or a type.
    Name(Name<'t>),
    Literal(Name<'t>),
    Group(Box<Expression<'t>>),
    /// Prefix or postfix.
    Unary(Name<'t>, Box<Expression<'t>>),
    /// Assignment and the comma too.
    Binary(Name<'t>, Box<[Expression<'t>; 2]>),
    Conditional(Box<[Expression<'t>; 3]>),
    /// The index is missing in a constructor such as `float[](..)`.
    Index(Box<Expression<'t>>, Option<Box<Expression<'t>>>),
    Field(Box<Expression<'t>>, Name<'t>),
    Call(Box<Expression<'t>>, Vec<Expression<'t>>),
    /// An initializer in braces.
    List(Vec<Expression<'t>>),
}

#[derive(Debug)]
pub(crate) struct Qualifier<'t> {
    pub word: Name<'t>,
    /// What `layout` or `subroutine` has in parentheses.
    pub items: Vec<Item<'t>>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Item<'t> {
    pub name: Name<'t>,
    pub value: Option<Expression<'t>>,
    pub span: Span,
}

/// One pair of brackets.
#[derive(Debug)]
pub(crate) struct Dimension<'t> {
    pub size: Option<Expression<'t>>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Specifier<'t> {
    Named(Name<'t>),
    Struct { name: Option<Name<'t>>, members: Vec<Variables<'t>>, span: Span },
}

/// Qualifiers and a type.
#[derive(Debug)]
pub(crate) struct FullType<'t> {
    pub qualifiers: Vec<Qualifier<'t>>,
    pub specifier: Specifier<'t>,
    pub dimensions: Vec<Dimension<'t>>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Declarator<'t> {
    pub name: Name<'t>,
    pub dimensions: Vec<Dimension<'t>>,
    pub initializer: Option<Expression<'t>>,
}

#[derive(Debug)]
pub(crate) struct Variables<'t> {
    pub ty: FullType<'t>,
    pub declarators: Vec<Declarator<'t>>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Block<'t> {
    pub qualifiers: Vec<Qualifier<'t>>,
    pub name: Name<'t>,
    pub members: Vec<Variables<'t>>,
    pub instance: Option<Declarator<'t>>,
}

#[derive(Debug)]
pub(crate) struct Parameter<'t> {
    pub ty: FullType<'t>,
    pub declarator: Option<Declarator<'t>>,
}

#[derive(Debug)]
pub(crate) struct Function<'t> {
    pub result: FullType<'t>,
    pub name: Name<'t>,
    pub parameters: Vec<Parameter<'t>>,
    pub body: Option<Vec<Statement<'t>>>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Declaration<'t> {
    Variables(Variables<'t>),
    Block(Block<'t>),
    Function(Function<'t>),
    /// `precision highp float;`
    Precision {
        precision: Name<'t>,
        ty: FullType<'t>,
    },
    /// `invariant a, b;`, or with no names `layout(std140) uniform;`
    Qualifiers {
        qualifiers: Vec<Qualifier<'t>>,
        names: Vec<Name<'t>>,
    },
    /// A semicolon alone.
    Empty(usize),
}

impl Declaration<'_> {
    /// Its first token.
    pub(crate) fn start(&self) -> usize {
        match self {
            Self::Variables(Variables { span, .. }) | Self::Function(Function { span, .. }) => span.start,
            Self::Block(Block { qualifiers, .. }) | Self::Qualifiers { qualifiers, .. } => {
                qualifiers[0].word.at
            }
            Self::Precision { precision, .. } => precision.at - 1,
            Self::Empty(at) => *at,
        }
    }
}

#[derive(Debug)]
pub(crate) enum Statement<'t> {
    Declaration(Box<Declaration<'t>>),
    Expression(Expression<'t>),
    /// The parts of a compound statement, an `if` or a loop, in source order and in a scope of their own.
    Scope(Vec<Statement<'t>>),
    /// The body of a `do` loop that is one declaration, without braces.
    Unbraced(Box<Statement<'t>>, Span),
    Switch(Expression<'t>, Vec<Statement<'t>>),
    Case(Expression<'t>),
    Return(Option<Expression<'t>>),
    /// A statement without names or values, such as `break;`.
    Plain,
}
