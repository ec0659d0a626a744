//! The status of a node, which overset codes call its iblank value.

use crate::parallel::Ranks;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// A field node: the equations are solved here, or on a physical side the boundary conditions.
    Interior,
    /// A receiver: its value is interpolated from a donor stencil in another grid.
    Fringe,
    /// A blanked node, which no stencil reads.
    Hole,
}

impl Status {
    /// By their discriminants.
    pub(super) const ALL: [Self; 3] = [Self::Interior, Self::Fringe, Self::Hole];

    /// Gives every node the last status, in the order above, that it has on any rank.
    pub(super) fn agree(ranks: Ranks, statuses: &mut [Self]) {
        if ranks.are_several() {
            let mut bits: Vec<u8> = statuses.iter().map(|&status| status as u8).collect();
            ranks.merge(&mut bits);
            let status = |bits: u8| Self::ALL[usize::from(bits).min(Self::Hole as usize)];
            statuses.iter_mut().zip(bits).for_each(|(own, bits)| *own = status(bits));
        }
    }
}
