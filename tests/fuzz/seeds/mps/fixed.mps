NAME          FIXED
ROWS
 N  the cost
 E  r 1
COLUMNS
    x 1       the cost           1.5
              r 1                  2
    y         r 1                  3   the cost             4
RHS
              r 1                  5
BOUNDS
 FX           x 1                  6
 FR BND       y
QMATRIX
    x 1       y                    1
    y         x 1                  1
ENDATA
