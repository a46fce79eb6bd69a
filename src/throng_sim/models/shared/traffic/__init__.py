"""The rule of way that all kinds of actor share.

1. An actor that is held up *claims* the lane ahead of it. People step out of that lane.
2. When its patience ends, it looks for a detour. If there is no short one, it *insists*.
3. An actor of lower rank that stands in that lane goes to a *passing place* and waits there. On the
   way it borrows the rank of the actor for which it makes room.
4. An actor that has insisted for a whole turn in vain drops to the last rank, and rests.

This is priority inheritance with backtracking (Okumura et al., 2022), in continuous space. Claims
travel in the actors' signals, so the result is the same in every process.

`states` names the states. `drivers` is the state machine for vehicles, and `walkers` for people.
"""
