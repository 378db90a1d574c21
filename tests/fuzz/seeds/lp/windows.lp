\* generated *\
min
 café + 2nd
\* constant term = 3 *\
s.t.
 r: 1 <= café
 + nd <= 2
end
