"""The rule of way that all kinds of actor share.

1. Whoever is held up *claims* the lane ahead of it, in its signal. Walkers step out of that lane.
2. After its patience it goes round what stands. With no short way round, it *insists*.
3. Whoever stands in the lane of one who insists, and ranks lower, goes to a *passing place* and
   waits there. On the way it claims with the rank of the one for whom it makes room.
4. One who has insisted for a whole turn in vain goes to the back, and the next has the way.

This is priority inheritance with backtracking (Okumura et al., 2022), in continuous space. All of
it is worked out from the snapshot, so it is the same in every process.
"""
