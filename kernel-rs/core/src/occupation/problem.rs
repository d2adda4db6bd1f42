//! The dispatching problem, as `dispatch/problem/definition.py` defines and validates it.

#[derive(Debug, Clone, Copy)]
pub struct Use {
    pub resource: usize,
    pub release: i64,
    /// The train's place in the resource's fixed order, if it has one.
    pub turn: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Operation {
    pub duration: i64,
    pub successors: Vec<usize>,
    pub uses: Vec<Use>,
    pub earliest: i64,
    pub latest: Option<i64>,
    pub may_wait: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Cost {
    pub train: usize,
    pub operation: usize,
    pub threshold: i64,
    pub weight: i64,
    pub step: i64,
}

/// Between two operations, each given as (train, operation). Without a gap they exclude each other.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    pub first: (usize, usize),
    pub then: (usize, usize),
    pub gap: Option<i64>,
}

#[derive(Debug, Clone)]
pub struct Problem {
    pub trains: Vec<Vec<Operation>>,
    pub costs: Vec<Cost>,
    pub links: Vec<Link>,
    /// Whether the objective is the greatest cost, and not the sum.
    pub greatest: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Event {
    pub time: i64,
    pub train: usize,
    pub operation: usize,
}
