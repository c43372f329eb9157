//! What each template in `templates/verilog` is given. An enable of `None` is always on.

use askama::Template;

use super::family::Parameter;
use super::library::OWN_NAME;
use crate::describe::NOTICE;

#[derive(Template)]
#[template(path = "verilog/module.v")]
pub struct Module {
    pub ports: Vec<PortText>,
    /// Statements, each without its semicolon.
    pub parameters: Vec<String>,
    pub paragraphs: Vec<String>,
    pub unused: Vec<String>,
}

impl Module {
    pub fn new(ports: Vec<PortText>, paragraphs: Vec<String>) -> Self {
        Self { ports, parameters: Vec::new(), paragraphs, unused: Vec::new() }
    }
}

#[derive(Template)]
#[template(path = "verilog/parameters.v")]
pub struct Parameters<'a> {
    pub parameters: &'a [Parameter],
}

pub struct PortText {
    pub comment: Vec<String>,
    pub declaration: String,
}

#[derive(Template)]
#[template(path = "verilog/registers.v")]
pub struct Registers {
    /// Whether synthesis is told not to merge them with others that hold the same.
    pub kept: bool,
    pub enable: Option<String>,
    /// One for each load, or none.
    pub resets: Vec<String>,
    pub loads: Vec<String>,
}

#[derive(Template)]
#[template(path = "verilog/select.v")]
pub struct Select<'a> {
    pub target: &'a str,
    pub index: String,
    pub arms: Vec<(String, String)>,
}

#[derive(Template)]
#[template(path = "verilog/instance.v")]
pub struct Instance {
    pub module: String,
    pub name: String,
    /// The ports and their signals, line by line.
    pub lines: Vec<Vec<(String, String)>>,
}

#[derive(Template)]
#[template(path = "verilog/ram.v")]
pub struct Ram {
    pub attributes: String,
    pub name: String,
    pub declaration: String,
    pub last: usize,
    pub write_data: String,
    pub read_data: String,
}

/// A case statement that loads a register with a constant.
#[derive(Template)]
#[template(path = "verilog/table.v")]
pub struct TableText<'a> {
    pub target: String,
    pub attribute: Option<&'a str>,
    pub index: String,
    pub arms: Vec<(String, String)>,
}

#[derive(Template)]
#[template(path = "verilog/rom.v")]
pub struct Rom<'a> {
    pub table: TableText<'a>,
}

#[derive(Template)]
#[template(path = "verilog/banked_rom.v")]
pub struct BankedRom<'a> {
    /// The bits of the address that pick a bank, and the register that holds them.
    pub index: String,
    pub declaration: String,
    /// For each: the declaration of its register, its number and its words.
    pub banks: Vec<(String, String, TableText<'a>)>,
    pub select: String,
}

#[derive(Template)]
#[template(path = "verilog/ecp5_multiplier.v")]
pub struct Ecp5Multiplier;

#[derive(Template)]
#[template(path = "verilog/ecp5_memory.v")]
pub struct Ecp5Memory {
    pub width: u32,
    pub is_written: bool,
    pub blocks: Vec<Ecp5Block>,
    /// It declares `word` and `held`, and reads the memory into the first.
    pub portable: String,
}

pub struct Ecp5Block {
    pub contents: Vec<String>,
    pub pins: Vec<(String, String)>,
}
