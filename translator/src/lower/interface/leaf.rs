//! The scalars and vectors that an input or output is made of.

use verglas_reflect::ir::spirv::{BuiltIn, StorageClass};
use verglas_reflect::{Declaration, Flags, Numeric, Qualifiers, Stage, Type};

/// A scalar, a vector or a matrix's column, within one vertex of a variable.
#[derive(Clone, Debug)]
pub struct Leaf<'a> {
    pub variable: &'a Declaration,
    pub path: Vec<u32>,
    pub ty: Numeric,
    pub location: Option<u32>,
    pub component: u32,
    /// Its own qualifiers, and those of all that it lies in.
    pub flags: Flags,
    pub stream: u32,
}

impl<'a> Leaf<'a> {
    /// The leaves of `variable`, in the order of their locations.
    pub fn all(variable: &'a Declaration) -> Vec<Self> {
        let ty = Numeric::vector(verglas_reflect::Scalar::Float, 1);
        let flags = Flags::empty();
        let mut next =
            Self { variable, path: Vec::new(), ty, location: None, component: 0, flags, stream: 0 };
        next.inherit(&variable.qualifiers);
        let mut leaves = Vec::new();
        next.walk(variable.vertex_type(), &mut leaves);
        leaves
    }

    /// The leaves that the stage's code can reach.
    pub fn used(variable: &'a Declaration) -> impl Iterator<Item = Self> {
        let leaves = if variable.is_active() { Self::all(variable) } else { Vec::new() };
        leaves.into_iter().filter(|leaf| leaf.variable.vertex_accesses(&leaf.path).next().is_some())
    }

    /// As the source would spell it: `light.corners[1]`.
    pub fn name(&self) -> String {
        let (mut name, mut ty) = (self.variable.interface_name().to_owned(), self.variable.vertex_type());
        for &step in &self.path {
            let member = ty.as_struct().and_then(|found| found.members.get(step as usize));
            name += &member.map_or_else(|| format!("[{step}]"), |member| format!(".{}", member.name));
            ty = member.map_or(ty.element(), |member| &member.ty);
        }
        name
    }

    pub fn is_read(&self) -> bool {
        self.variable.vertex_accesses(&self.path).any(|access| !access.writes)
    }

    /// How many 32-bit words it takes.
    pub fn words(&self) -> u32 {
        self.ty.bytes() / 4
    }

    pub fn is_color(&self) -> bool {
        self.variable.name.starts_with("gl_") && self.variable.name.ends_with("Color")
    }

    fn inherit(&mut self, qualifiers: &Qualifiers) {
        self.flags |= qualifiers.flags;
        self.location = qualifiers.location.or(self.location);
        self.component = qualifiers.component.unwrap_or(self.component);
        self.stream = qualifiers.stream.unwrap_or(self.stream);
    }

    fn walk(&mut self, ty: &Type, leaves: &mut Vec<Self>) {
        let mut descend = |outer: &mut Self, index, ty: &Type, qualifiers: &Qualifiers| {
            let mut inner = outer.clone();
            inner.path.push(index);
            inner.inherit(qualifiers);
            inner.walk(ty, leaves);
            outer.location = inner.location;
        };
        match (ty, ty.numeric()) {
            (Type::Array { element, length, .. }, _) => {
                (0..*length).for_each(|index| descend(self, index, element, &Qualifiers::default()));
            }
            (Type::Struct(found), _) => (0..)
                .zip(&found.members)
                .for_each(|(index, member)| descend(self, index, &member.ty, &member.qualifiers)),
            (_, Some(matrix)) if matrix.is_matrix() => {
                let column = Type::Basic(verglas_reflect::DataType::Numeric(matrix.column()));
                (0..matrix.columns.into())
                    .for_each(|index| descend(self, index, &column, &Qualifiers::default()));
            }
            (_, Some(vector)) => {
                leaves.push(Self { ty: vector, ..self.clone() });
                let is_attribute =
                    (self.variable.stage, self.variable.class) == (Stage::Vertex, StorageClass::Input);
                let count = verglas_reflect::location_count(ty, is_attribute);
                self.location = self.location.map(|location| location.saturating_add(count));
            }
            (_, None) => {}
        }
    }
}

/// Whether a variable carries values between shaders, and is not one that Vulkan itself fills or reads.
pub fn is_varying(variable: &Declaration) -> bool {
    use BuiltIn::{ClipDistance, CullDistance, PointSize, Position};
    matches!(variable.qualifiers.built_in, None | Some(Position | PointSize | ClipDistance | CullDistance))
}

/// The name of the output that feeds an input.
pub fn output_name(input: &Declaration, back_face: bool) -> &str {
    match (input.interface_name(), back_face) {
        ("gl_Color", false) => "gl_FrontColor",
        ("gl_Color", true) => "gl_BackColor",
        ("gl_SecondaryColor", false) => "gl_FrontSecondaryColor",
        ("gl_SecondaryColor", true) => "gl_BackSecondaryColor",
        (name, _) => name,
    }
}
