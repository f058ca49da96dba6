//! The algorithms that came before, as oracles and yardsticks.

mod balanced;
mod compressed;
mod iterative;
mod semi_nca;

pub(super) use {
    balanced::Balanced, compressed::Compressed, iterative::Iterative, semi_nca::SemiNca,
};
