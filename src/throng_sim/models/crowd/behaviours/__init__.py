"""One module a behaviour, holding its law and all its numbers.

A term that sums over neighbours takes sixteen of them at once (`Batch`), and `perception` calls it;
`walk` calls the rest. Positions are in metres ahead and to the left of the walker, `radii` is the
sum of two bodies' radii, and a sideways push is positive to the left, against 1 for the route.

The publication gives no values. A number is fitted where its comment says so, and otherwise chosen
for the effect that the comment states. docs/validation.md compares their joint result with people.
"""
