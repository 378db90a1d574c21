\ The only conflict is of demand, supply and the upper bound of b. They are 3 apart.
Minimize
 a + b + c
Subject To
 demand: a + b >= 6
 supply: a <= 1
 spare: b + c >= 1
Bounds
 b <= 2
End
