\ Model q
\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  3 x[1,1] + 0 un + 7 Constant + [ 2 x[0,0] ^2 + 2 x[0,0] * w + 2 y_z ^2
   + 2 w ^2 ] / 2 
Subject To
 r[0]: x[0,0] + w + Rgr[0] = 3
 R1: x[0,1] - y_z = 1
 R2: <= 1
 R3: 1.23456789 x[0,0] + 1.23456789 x[0,1] + 1.23456789 x[1,0]
   + 1.23456789 x[1,1] + 2.2222222 y_z + 1.111111111 w >= 1e-07
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -1 <= x[0,0] <= 5
 -1 <= x[0,1] <= 5
 -1 <= x[1,0] <= 5
 -1 <= x[1,1] <= 5
 y_z free
 Rgr[0] <= 2
 Constant = 1
End
