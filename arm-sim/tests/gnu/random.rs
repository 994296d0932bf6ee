//! Random assembly from a grammar. A rule is a line with a name and its choices, which `¦` separates, and `‹name›` in a
//! choice stands for another rule. The grammar is `grammar.txt`.

use std::collections::HashMap;

pub struct Random {
    state: u64,
    rules: HashMap<&'static str, Vec<&'static str>>,
}

impl Random {
    pub fn new(seed: u64) -> Random {
        let mut rules: HashMap<_, Vec<_>> = HashMap::new();
        for line in include_str!("grammar.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let (name, choices) = line.split_once(" = ").unwrap();
            rules.entry(name).or_default().extend(choices.split('¦'));
        }
        Random { state: seed, rules }
    }

    /// The generator is SplitMix64.
    pub fn below(&mut self, bound: u64) -> u64 {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31) % bound
    }

    /// Besides the grammar's rules, `‹40›` is a number below 40, and `‹rotated›` is a byte at any position in a word.
    pub fn text(&mut self, rule: &str) -> String {
        if let Ok(bound) = rule.parse() {
            return self.below(bound).to_string();
        } else if rule == "rotated" {
            return format!("{:#x}", (self.below(256) as u32).rotate_left(self.below(32) as u32));
        }
        let index = self.below(self.rules[rule].len() as u64);
        let mut parts = self.rules[rule][index as usize].split(['‹', '›']);
        let mut text = parts.next().unwrap().to_owned();
        while let (Some(inner), Some(after)) = (parts.next(), parts.next()) {
            text = text + &self.text(inner) + after;
        }
        text
    }

    /// Makes the kind of slip that a person or a faulty generator makes.
    pub fn spoil(&mut self, line: &str) -> String {
        let mut characters: Vec<char> = line.chars().collect();
        let index = self.below(characters.len() as u64) as usize;
        let stray = self.text("stray").chars().next().unwrap();
        match self.below(5) {
            0 => _ = characters.remove(index),
            1 => characters.insert(index, stray),
            2 => characters[index] = stray,
            3 => characters[index].make_ascii_uppercase(),
            _ => characters.truncate(index),
        }
        characters.into_iter().collect()
    }
}
