//! Which values make a criterion false or unknown. Mirrors `explain` in `criteria/findings.py`.

use railkernel_compile::{Attribute, Compiled, UNKNOWN, Val};
use railkernel_core::criteria::{Instruction, Operand, Side, Truth};

/// A criterion that is not true, without the place.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Cause {
    /// Its position in the catalogue; `None` for standing clear of points.
    pub criterion: Option<usize>,
    pub is_false: bool,
    /// The known attributes that led to the verdict.
    pub values: Vec<(Attribute, Val)>,
    /// The attributes that would settle an unknown.
    pub missing: Vec<Attribute>,
    /// The instructions that an order leaves open, each with the values of its columns.
    pub unsettled: Vec<(usize, [Val; 2])>,
    /// Whether it is about track beyond the end of the network.
    pub is_outside: bool,
    /// For standing clear of points: the train's length, and how much track is clear.
    pub length_mm: Option<i64>,
    pub clear_mm: Option<i64>,
}

/// One row of the train table with one of the track table.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub railway: &'a Compiled,
    pub train_row: usize,
    pub track_row: usize,
}

impl Pair<'_> {
    pub fn cell(self, side: Side, column: usize) -> Val {
        self.railway.cell(
            side,
            column,
            if side == Side::Train { self.train_row } else { self.track_row },
        )
    }

    /// `None` if the criterion is true.
    pub fn cause(self, criterion: usize) -> Option<Cause> {
        let root = self.railway.program.criteria()[criterion];
        let verdict = Some(self.truth(root)).filter(|&it| it != Truth::True)?;
        let mut cause = Cause {
            criterion: Some(criterion),
            is_false: verdict == Truth::False,
            ..Cause::default()
        };
        self.add_deciding(root, &mut cause);
        Some(cause)
    }

    fn truth(self, position: usize) -> Truth {
        let not = |it| Truth::of(it == Truth::False, it == Truth::True);
        match &self.railway.program.instructions()[position] {
            Instruction::Test(test, a, b) => {
                let [a, b] = [a, b].map(|operand| match operand {
                    &Operand::Column(side, column) => {
                        self.railway.content(side, self.cell(side, column))
                    }
                    Operand::Literal(value) => value,
                });
                test.on(a, b)
            }
            &Instruction::Not(a) => not(self.truth(a)),
            &Instruction::And(a, b) => self.truth(a).and(self.truth(b)),
            &Instruction::Or(a, b) => not(not(self.truth(a)).and(not(self.truth(b)))),
        }
    }

    /// Notes the tests that give a node its value: under a connective, the parts that share it.
    fn add_deciding(self, position: usize, cause: &mut Cause) {
        match &self.railway.program.instructions()[position] {
            Instruction::Test(_, a, b) => self.add_test(position, [a, b], cause),
            &Instruction::Not(a) => self.add_deciding(a, cause),
            &Instruction::And(a, b) | &Instruction::Or(a, b) => {
                let truth = self.truth(position);
                let sharing = [a, b].into_iter().filter(|&part| self.truth(part) == truth);
                sharing.for_each(|part| self.add_deciding(part, cause));
            }
        }
    }

    fn add_test(self, position: usize, operands: [&Operand; 2], cause: &mut Cause) {
        let (words, mut cells, mut is_known) =
            (&self.railway.ground.vocabulary, [UNKNOWN; 2], true);
        for (operand, cell) in operands.into_iter().zip(&mut cells) {
            let &Operand::Column(side, column) = operand else { continue };
            let columns =
                if side == Side::Train { &words.train_columns } else { &words.track_columns };
            *cell = self.cell(side, column);
            is_known &= *cell != UNKNOWN;
            if *cell != UNKNOWN {
                add_once(&mut cause.values, (columns[column], *cell));
            } else if !cause.is_false {
                add_once(&mut cause.missing, columns[column]);
            }
        }
        if is_known && !cause.is_false {
            add_once(&mut cause.unsettled, (position, cells));
        }
    }
}

pub fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// The columns that an instruction reads, itself or through others.
pub fn columns_read(
    instructions: &[Instruction],
    position: usize,
    columns: &mut Vec<(Side, usize)>,
) {
    match &instructions[position] {
        Instruction::Test(_, a, b) => {
            for operand in [a, b] {
                if let &Operand::Column(side, column) = operand {
                    add_once(columns, (side, column));
                }
            }
        }
        &Instruction::Not(a) => columns_read(instructions, a, columns),
        &Instruction::And(a, b) | &Instruction::Or(a, b) => {
            [a, b].into_iter().for_each(|part| columns_read(instructions, part, columns));
        }
    }
}
