//! The control words of the two parallel ports: the PIO, and the GPIO that took its place in 2014.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    NotSetUp,
    Output,
    Input,
    SetsBits,
    TestsBits,
}

#[derive(Clone, Copy, Default)]
pub struct Control {
    pub word: u32,
    pub mode: Mode,
    pub interrupts: bool,
    pub uses_unmaskable_line: bool,
    pub expects_mask: bool,
    /// The bits that are tested, the level at which each is active, and whether all of them must be.
    mask: u8,
    levels: u8,
    needs_all: bool,
}

impl Control {
    pub fn in_mode(mode: Mode) -> Control {
        Control { mode, ..Control::default() }
    }

    pub fn of_gpio(word: u32) -> Control {
        let ([_, mask, levels, _], bit) = (word.to_le_bytes(), |number: u32| word >> number & 1 != 0);
        let mode = [Mode::Output, Mode::Input, Mode::SetsBits, Mode::TestsBits][word as usize % 4];
        Control {
            word,
            mode,
            interrupts: bit(2),
            uses_unmaskable_line: bit(3),
            needs_all: bit(4),
            mask,
            levels,
            expects_mask: false,
        }
    }

    /// A PIO takes its mask as a word of its own, after the control word that announces it.
    pub fn of_pio(word: u32, old: Control) -> Control {
        if old.expects_mask {
            return Control { mask: word as u8, expects_mask: false, ..old };
        }
        let [is_input, interrupts, is_bit_mode, mask_follows, is_active_high, needs_all] =
            [0, 1, 2, 3, 4, 5].map(|bit| word >> bit & 1 != 0);
        let mode = match (is_bit_mode, is_input) {
            (false, false) => Mode::Output,
            (false, true) => Mode::Input,
            (true, false) => Mode::SetsBits,
            (true, true) => Mode::TestsBits,
        };
        let levels = if is_active_high { 0xFF } else { 0 };
        Control { word, mode, interrupts, levels, needs_all, expects_mask: is_bit_mode && mask_follows, ..old }
    }

    pub fn matches(&self, pins: u8) -> bool {
        let active = self.mask & !(pins ^ self.levels);
        active != 0 && (!self.needs_all || active == self.mask)
    }

    pub fn tests_nothing(&self) -> bool {
        self.mask == 0
    }
}
