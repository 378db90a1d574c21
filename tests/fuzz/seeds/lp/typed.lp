\ As a person types it.
Maximize
 profit: 3x + 1/3 y − 2 * z + 4 - [ 2 x^2 + x * y + y*y ] / 2
Subject To
 a: x + y + x <= 2 z + 5
 -1 <= x - y <= 1e30; b: = 0
 3 ≥ x[1,2]
Bounds
 -inf <= x <= 4
 y free
 z <= -1
General
 z
Binary
 x[1,2]
Semi-Continuous
End
