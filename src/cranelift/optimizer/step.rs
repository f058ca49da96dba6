//! The optimizer's steps, and their names.

/// One thing that an [`Optimizer`](super::Optimizer) can do. Each is right on its own, in any order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// What [`SlotPromoter`](crate::cranelift::SlotPromoter) does.
    PromoteSlots,
    /// Scalar replacement: splits each slot whose address does not escape into the pieces that are
    /// read, and turns those into SSA values. It removes unreachable blocks first.
    Sroa,
    /// Removes each block parameter that can only have one value.
    SimplifyParams,
    /// Moves constant sums into the offsets of loads and stores. That spares Cranelift work,
    /// once [`Adce`](Self::Adce) has run.
    FoldOffsets,
    /// Removes the instructions, parameters and branches that nothing observable depends on.
    Adce,
    /// Folds branches with one outcome, removes unreachable and empty blocks, and merges chains.
    SimplifyCfg,
}

impl Step {
    /// What [`Optimizer::run`](super::Optimizer::run) does. This may improve from one release to
    /// the next.
    pub const STANDARD: &[Self] = &[
        Self::Sroa,
        Self::SimplifyParams,
        Self::FoldOffsets,
        Self::Adce,
        Self::SimplifyCfg,
    ];

    /// Every step.
    pub const ALL: &[Self] = &[
        Self::PromoteSlots,
        Self::Sroa,
        Self::SimplifyParams,
        Self::FoldOffsets,
        Self::Adce,
        Self::SimplifyCfg,
    ];

    /// Its name in `lindom opt --passes` and in filetests.
    pub fn name(self) -> &'static str {
        match self {
            Self::PromoteSlots => "promote-slots",
            Self::Sroa => "sroa",
            Self::SimplifyParams => "simplify-params",
            Self::FoldOffsets => "fold-offsets",
            Self::Adce => "adce",
            Self::SimplifyCfg => "simplify-cfg",
        }
    }
}
