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
    s1_p2x3   Obj       -0.00086215599404241932
    s1_p2x3   choose_s1  1
    s1_p2x3   budget_1  6
    s1_p1x1   Obj       -0.20000000000000001
    s1_p1x1   choose_s1  1
    s1_p1x1   budget_1  1
    s1_p1x1_p2x2  Obj       -0.0016429080906027562
    s1_p1x1_p2x2  choose_s1  1
    s1_p1x1_p2x2  budget_1  5
    s1_p1x2_o1  Obj       -0.019346500306742398
    s1_p1x2_o1  choose_s1  1
    s1_p1x2_o1  budget_1  2
    s1_p1x3_o1  Obj       -0.0031166493005062145
    s1_p1x3_o1  choose_s1  1
    s1_p1x3_o1  budget_1  3
    s2_p1x1   Obj       -0.29999999999999999
    s2_p1x1   choose_s2  1
    s2_p1x1   budget_1  1.5
    s2_p1x2_o1  Obj       -0.039946094665693176
    s2_p1x2_o1  choose_s2  1
    s2_p1x2_o1  budget_1  3
    s2_p1x3_o1  Obj       -0.0065064718163944449
    s2_p1x3_o1  choose_s2  1
    s2_p1x3_o1  budget_1  4.5
    MARK0001  'MARKER'                 'INTEND'
RHS
    RHS_V     choose_s1  1
    RHS_V     choose_s2  1
    RHS_V     budget_1  9
BOUNDS
 BV BOUND     s1_p2x3 
 BV BOUND     s1_p1x1 
 BV BOUND     s1_p1x1_p2x2
 BV BOUND     s1_p1x2_o1
 BV BOUND     s1_p1x3_o1
 BV BOUND     s2_p1x1 
 BV BOUND     s2_p1x2_o1
 BV BOUND     s2_p1x3_o1
ENDATA
