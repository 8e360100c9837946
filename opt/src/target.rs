//! What the passes know about the machine.

/// The costs of a machine, in clocks unless noted. The default is the 8088, whose costs include fetching the code.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// How many words can be kept in registers.
    pub registers: u32,
    /// How many of those can address memory.
    pub address_registers: u32,
    /// An addition, move, comparison or one-bit shift in registers.
    pub simple: u32,
    /// Adding or subtracting one.
    pub increment: u32,
    /// What an operand costs more when it is a constant word.
    pub immediate: u32,
    /// What an address costs more when it has a constant part.
    pub displacement: u32,
    /// A load or store of a word.
    pub memory: u32,
    /// What each use of a value costs more when it has no register.
    pub spilled_use: u32,
    /// Multiplying words.
    pub multiply: u32,
    /// Dividing words.
    pub divide: u32,
    /// An operation on `f64`.
    pub float: u32,
    /// A jump, or a branch that is taken.
    pub jump: u32,
    /// A branch that is not taken.
    pub fall_through: u32,
    /// A jump through a table, without a check of its bounds.
    pub table_jump: u32,
    /// A call with its return.
    pub call: u32,
    /// Setting up a fill, copy or scan.
    pub block_start: u32,
    /// Each element of a scan.
    pub scan_element: u32,
}

impl Default for Target {
    fn default() -> Self {
        Target {
            registers: 7,
            address_registers: 3,
            simple: 8,
            increment: 4,
            immediate: 6,
            displacement: 8,
            memory: 18,
            spilled_use: 14,
            multiply: 130,
            divide: 180,
            float: 150,
            jump: 18,
            fall_through: 8,
            table_jump: 49,
            call: 49,
            block_start: 50,
            scan_element: 15,
        }
    }
}
