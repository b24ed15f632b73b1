//! A program's outline: its header, options, declarations and limits.

use rustc_hash::FxHashMap;

use super::binding::{Attribute, Extent, Output, Value};
use super::instruction::Opcode;
use super::scanner::{Result, Scanner};
use super::usage::Usage;
use super::{Fog, Limits, Program, Target, glsl};

/// The most elements in all of a program's arrays. It bounds memory: repeats count against no GL limit.
const MOST_ELEMENTS: usize = 1 << 16;

#[derive(Clone)]
pub(super) enum Symbol {
    Temporary(u32),
    Address(u32),
    Attribute(Attribute),
    Output(Output),
    Parameter(Value),
    /// An index into [`Parser::arrays`].
    Array(usize),
}

/// What `OPTION` statements asked for.
#[derive(Default)]
pub(super) struct Options {
    pub position_invariant: bool,
    pub fog: Option<Fog>,
    pub shadow: bool,
    pub draw_buffers: bool,
    pub origin_upper_left: bool,
    pub pixel_center_integer: bool,
    nicest: Option<bool>,
}

pub(super) struct Parser<'a> {
    pub target: Target,
    pub limits: &'a Limits,
    pub scanner: Scanner<'a>,
    pub options: Options,
    pub arrays: Vec<Vec<Value>>,
    pub usage: Usage,
    /// The GLSL of each instruction so far.
    pub statements: Vec<String>,
    symbols: FxHashMap<&'a str, Symbol>,
    elements: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(target: Target, text: &'a [u8], limits: &'a Limits) -> Self {
        Self {
            target,
            limits,
            scanner: Scanner::new(text),
            options: Options::default(),
            arrays: Vec::new(),
            usage: Usage::new(target),
            statements: Vec::new(),
            symbols: FxHashMap::default(),
            elements: 0,
        }
    }

    pub(super) fn program(mut self) -> Result<Program> {
        self.scanner.expect(if self.target == Target::Vertex { "!!ARBvp1.0" } else { "!!ARBfp1.0" })?;
        while self.scanner.eat_word("OPTION") {
            self.option()?;
            self.scanner.expect(";")?;
        }
        while !self.scanner.eat_word("END") {
            self.statement()?;
            self.scanner.expect(";")?;
            self.check_counts()?;
        }
        self.check_aliasing()?;
        Ok(Program {
            glsl: glsl::shader(&self),
            counts: self.usage.counts,
            position_invariant: self.options.position_invariant,
            fog: self.options.fog,
            writes_point_size: self.usage.outputs.contains(&Output::PointSize),

            textures: self.usage.textures,
        })
    }

    fn option(&mut self) -> Result<()> {
        let name = self.scanner.word()?;
        let options = &mut self.options;
        let on = |flag: &mut bool| {
            *flag = true;
            true
        };
        let consistent = match (self.target, name) {
            (Target::Vertex, "ARB_position_invariant") => on(&mut options.position_invariant),
            (Target::Vertex, _) => return Err(self.scanner.error(format!("unknown option '{name}'"))),
            (_, "ARB_fog_linear") => *options.fog.get_or_insert(Fog::Linear) == Fog::Linear,
            (_, "ARB_fog_exp") => *options.fog.get_or_insert(Fog::Exp) == Fog::Exp,
            (_, "ARB_fog_exp2") => *options.fog.get_or_insert(Fog::Exp2) == Fog::Exp2,
            (_, "ARB_precision_hint_nicest") => *options.nicest.get_or_insert(true),
            (_, "ARB_precision_hint_fastest") => !*options.nicest.get_or_insert(false),
            (_, "ARB_fragment_program_shadow") => on(&mut options.shadow),
            (_, "ARB_draw_buffers" | "ATI_draw_buffers") => on(&mut options.draw_buffers),
            (_, "ARB_fragment_coord_origin_upper_left") => on(&mut options.origin_upper_left),
            (_, "ARB_fragment_coord_pixel_center_integer") => on(&mut options.pixel_center_integer),
            _ => return Err(self.scanner.error(format!("unknown option '{name}'"))),
        };
        if consistent {
            Ok(())
        } else {
            Err(self.scanner.error(format!("'{name}' contradicts an earlier option")))
        }
    }

    fn statement(&mut self) -> Result<()> {
        match self.scanner.word()? {
            "TEMP" => self.registers(|usage| Symbol::Temporary(next(&mut usage.counts.temporaries))),
            "ADDRESS" if self.target == Target::Vertex => {
                self.registers(|usage| Symbol::Address(next(&mut usage.counts.address_registers)))
            }
            keyword @ ("ATTRIB" | "OUTPUT" | "ALIAS" | "PARAM") => {
                let name = self.new_name()?;
                let symbol = self.definition(keyword)?;
                self.symbols.insert(name, symbol);
                Ok(())
            }
            word => match Opcode::find(self.target, word) {
                Some(opcode) => self.instruction(opcode),
                None => Err(self.scanner.error(format!("'{word}' is not an instruction"))),
            },
        }
    }

    fn registers(&mut self, allocate: fn(&mut Usage) -> Symbol) -> Result<()> {
        loop {
            let name = self.new_name()?;
            self.symbols.insert(name, allocate(&mut self.usage));
            if !self.scanner.eat(",") {
                return Ok(());
            }
        }
    }

    /// Reads what follows the name in a declaration.
    fn definition(&mut self, keyword: &str) -> Result<Symbol> {
        if keyword == "PARAM" && self.scanner.eat("[") {
            return self.array();
        }
        self.scanner.expect("=")?;
        match keyword {
            "ATTRIB" => {
                self.scanner.expect(self.target.word())?;
                let attribute = self.attribute()?;
                self.usage.attributes.insert(attribute.clone());
                Ok(Symbol::Attribute(attribute))
            }
            "OUTPUT" => self.scanner.expect("result").and_then(|()| self.output()).map(Symbol::Output),
            "ALIAS" => self.symbol(),
            _ => {
                let value = self.values(Extent::Single)?.remove(0);
                self.usage.bind(&value);
                Ok(Symbol::Parameter(value))
            }
        }
    }

    fn array(&mut self) -> Result<Symbol> {
        let sized = self.scanner.at_number();
        let size = sized.then(|| self.scanner.integer(self.limits.counts.parameters + 1)).transpose()?;
        ["]", "=", "{"].into_iter().try_for_each(|symbol| self.scanner.expect(symbol))?;
        let mut values = Vec::new();
        while values.is_empty() || self.scanner.eat(",") {
            values.extend(self.values(Extent::Multiple)?);
            if self.elements + values.len() > MOST_ELEMENTS {
                return Err(self
                    .scanner
                    .error(format!("arrays exceed the limit of {MOST_ELEMENTS} elements")));
            }
        }
        self.scanner.expect("}")?;
        if let Some(size) = size.filter(|&size| size as usize != values.len()) {
            return Err(self.scanner.error(format!("an array of {size} is given {} values", values.len())));
        }
        values.iter().for_each(|value| self.usage.bind(value));
        self.elements += values.len();
        self.arrays.push(values);
        Ok(Symbol::Array(self.arrays.len() - 1))
    }

    fn new_name(&mut self) -> Result<&'a str> {
        let name = self.scanner.word()?;
        let reserved = match name {
            "ALIAS" | "ATTRIB" | "END" | "OPTION" | "OUTPUT" | "PARAM" | "TEMP" => true,
            "program" | "result" | "state" => true,
            "ADDRESS" | "vertex" => self.target == Target::Vertex,
            "fragment" | "texture" => self.target == Target::Fragment,
            _ => name.starts_with(|c: char| c.is_ascii_digit()) || Opcode::find(self.target, name).is_some(),
        };
        if reserved {
            Err(self.scanner.error(format!("'{name}' cannot be a name")))
        } else if self.symbols.contains_key(name) {
            Err(self.scanner.error(format!("'{name}' is declared twice")))
        } else {
            Ok(name)
        }
    }

    /// Reads a declared name.
    pub(super) fn symbol(&mut self) -> Result<Symbol> {
        let name = self.scanner.word()?;
        self.symbols.get(name).cloned().ok_or_else(|| self.scanner.error(format!("'{name}' is not declared")))
    }

    fn check_counts(&mut self) -> Result<()> {
        self.usage.counts.attributes = self.usage.attributes.len() as u32;
        let (used, most) = (self.usage.counts, self.limits.counts);
        let resources = [
            ("instructions", used.instructions, most.instructions),
            ("ALU instructions", used.alu_instructions, most.alu_instructions),
            ("texture instructions", used.texture_instructions, most.texture_instructions),
            ("texture indirections", used.texture_indirections, most.texture_indirections),
            ("temporaries", used.temporaries, most.temporaries),
            ("parameters", used.parameters, most.parameters),
            ("attributes", used.attributes, most.attributes),
            ("address registers", used.address_registers, most.address_registers),
        ];
        match resources.into_iter().find(|&(_, used, most)| used > most) {
            Some((what, _, most)) => {
                Err(self.scanner.error_at_end(format!("the program exceeds the limit of {most} {what}")))
            }
            None => Ok(()),
        }
    }

    /// A program may not bind a generic attribute and the conventional one that could share its storage.
    fn check_aliasing(&self) -> Result<()> {
        let attributes = &self.usage.attributes;
        match attributes.iter().zip(attributes.iter().skip(1)).find(|(a, b)| a.slot == b.slot) {
            Some((Attribute { slot, .. }, _)) => Err(self
                .scanner
                .error_at_end(format!("vertex.attrib[{slot}] is bound along with its conventional alias"))),
            None => Ok(()),
        }
    }
}

/// Takes the next number from a counter.
fn next(counter: &mut u32) -> u32 {
    *counter += 1;
    *counter - 1
}
