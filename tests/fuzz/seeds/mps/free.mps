*SENSE:Maximize
NAME seed
OBJSENSE
 MAX
OBJNAME cost
ROWS
 N note
 N cost
 L l
 G g
 E e
COLUMNS
 M 'MARKER' 'INTORG'
 i cost 1 l 2.5D-1
 M 'MARKER' 'INTEND'
 x cost -1/3 g 1e3
 x e .5 note 1
 RHS e 0.1/0.3 $ a comment
RHS
 b cost 3 l 4
 g -1e30
RANGES
 r l 2 e -1
BOUNDS
 MI b x
 UP b x inf
 UP b RHS -1
 BV b new
QUADOBJ
 x x -2 RHS 1
ENDATA
