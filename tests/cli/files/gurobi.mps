NAME q
ROWS
 N  OBJ
 E  r[0]    
 E  R1      
 L  R2      
 G  R3      
COLUMNS
    C0(2)     r[0]      1
    C0(2)     R3        1.23456789
    C1(2)     R1        1
    C1(2)     R3        1.23456789
    C2(1)     R3        1.23456789
    C3(1)     OBJ       3
    C3(1)     R3        1.23456789
    C4(2)     R1        -1
    C4(2)     R3        2.2222222
    C5(2)     r[0]      1
    C5(2)     R3        1.111111111
    C6(0)     OBJ       0
    C7(1)     r[0]      1
RHS
    RHS1      OBJ       -7
    RHS1      r[0]      3
    RHS1      R1        1
    RHS1      R2        1
    RHS1      R3        1e-07
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LO BND1      C0(2)     -1
 UP BND1      C0(2)     5
 LO BND1      C1(2)     -1
 UP BND1      C1(2)     5
 LO BND1      C2(1)     -1
 UP BND1      C2(1)     5
 LO BND1      C3(1)     -1
 UP BND1      C3(1)     5
 FR BND1      C4(2)   
 UP BND1      C7(1)     2
QUADOBJ
    C0(2)     C0(2)     2
    C0(2)     C5(2)     1
    C4(2)     C4(2)     2
    C5(2)     C5(2)     2
ENDATA
