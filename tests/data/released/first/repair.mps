* The binary s2_p1x3_p4x1 gives subsystem 2 three units of part 1 and one of part 4.
* A last _oN is N repairmen, or with N = 1, cold standby.
* budget_1 = "cost"
* s1 = "A"
* s1 p1 = "x"
* s1 p2 = "y"
* s2 = "B"
* s2 p1 = "z"
NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 E  choose_s1
 E  choose_s2
 L  budget_1
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    s1_p1x1   Obj       -0.19999999999999998
    s1_p1x1   choose_s1  1
    s1_p1x1   budget_1  1
    s1_p1x2   Obj       -0.033410506616327912
    s1_p1x2   choose_s1  1
    s1_p1x2   budget_1  2
    s1_p1x3   Obj       -0.0059740519453251734
    s1_p1x3   choose_s1  1
    s1_p1x3   budget_1  3
    s1_p1x2_o1  Obj       -0.011764689497722643
    s1_p1x2_o1  choose_s1  1
    s1_p1x2_o1  budget_1  2.5
    s1_p1x3_o1  Obj       -0.0010245526184386859
    s1_p1x3_o1  choose_s1  1
    s1_p1x3_o1  budget_1  3.5
    s1_p2x3_o1  Obj       -0.00013683912050811565
    s1_p2x3_o1  choose_s1  1
    s1_p2x3_o1  budget_1  6.5
    s1_p1x3_o2  Obj       -0.0006016744722987374
    s1_p1x3_o2  choose_s1  1
    s1_p1x3_o2  budget_1  4
    s1_p2x3_o2  Obj       -7.9610700954305265e-05
    s1_p2x3_o2  choose_s1  1
    s1_p2x3_o2  budget_1  7
    s2_p1x1   Obj       -0.30000000000000016
    s2_p1x1   choose_s2  1
    s2_p1x1   budget_1  1.5
    s2_p1x2   Obj       -0.069537871469527321
    s2_p1x2   choose_s2  1
    s2_p1x2   budget_1  3
    s2_p1x3   Obj       -0.017563933268916542
    s2_p1x3   choose_s2  1
    s2_p1x3   budget_1  4.5
    s2_p1x2_o1  Obj       -0.025444299071873174
    s2_p1x2_o1  choose_s2  1
    s2_p1x2_o1  budget_1  3.5
    s2_p1x3_o1  Obj       -0.0032384423262367297
    s2_p1x3_o1  choose_s2  1
    s2_p1x3_o1  budget_1  5
    s2_p1x3_o2  Obj       -0.0019198610708391572
    s2_p1x3_o2  choose_s2  1
    s2_p1x3_o2  budget_1  5.5
    MARK0001  'MARKER'                 'INTEND'
RHS
    RHS_V     choose_s1  1
    RHS_V     choose_s2  1
    RHS_V     budget_1  9
BOUNDS
 BV BOUND     s1_p1x1 
 BV BOUND     s1_p1x2 
 BV BOUND     s1_p1x3 
 BV BOUND     s1_p1x2_o1
 BV BOUND     s1_p1x3_o1
 BV BOUND     s1_p2x3_o1
 BV BOUND     s1_p1x3_o2
 BV BOUND     s1_p2x3_o2
 BV BOUND     s2_p1x1 
 BV BOUND     s2_p1x2 
 BV BOUND     s2_p1x3 
 BV BOUND     s2_p1x2_o1
 BV BOUND     s2_p1x3_o1
 BV BOUND     s2_p1x3_o2
ENDATA
