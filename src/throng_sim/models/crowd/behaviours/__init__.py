"""One module a behaviour, holding its law and all its numbers.

A term that sums over neighbours takes eight of them at once (`Batch`), and `perception` calls it;
`walk` calls the rest. Positions are in metres ahead and to the left of the walker, `radii` is the
sum of two bodies' radii, and a sideways push is positive to the left, against 1 for the route.

The publication gives no values. Each number is chosen for the effect that its comment states, and
only their joint result is compared with measurements: see docs/validation.md.
"""
