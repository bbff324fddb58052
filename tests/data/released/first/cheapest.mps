* The binary s2_p1x3_p4x1 gives subsystem 2 three units of part 1 and one of part 4.
* A last _oN is N repairmen, or with N = 1, cold standby.
* s1 = "A"
* s1 p1 = "x"
* s1 p2 = "y"
* s2 = "B"
* s2 p1 = "z"
NAME        
ROWS
 N  Obj     
 E  choose_s1
 E  choose_s2
 G  target  
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    s1_p2x3   Obj       6
    s1_p2x3   choose_s1  1
    s1_p2x3   target    -0.019505480112549871
    s1_p1x1   Obj       1
    s1_p1x1   choose_s1  1
    s1_p1x1   target    -2
    s1_p1x1_p2x2  Obj       5
    s1_p1x1_p2x2  choose_s1  1
    s1_p1x1_p2x2  target    -0.039030495010649681
    s1_p1x2   Obj       2
    s1_p1x2   choose_s1  1
    s1_p1x2   target    -0.79585440958073972
    s1_p1x2_p2x1  Obj       4
    s1_p1x2_p2x1  choose_s1  1
    s1_p1x2_p2x1  target    -0.078139285951412965
    s1_p1x3   Obj       3
    s1_p1x3   choose_s1  1
    s1_p1x3   target    -0.15659301655644398
    s2_p1x1   Obj       1.5
    s2_p1x1   choose_s2  1
    s2_p1x1   target    -2
    s2_p1x2   Obj       3
    s2_p1x2   choose_s2  1
    s2_p1x2   target    -0.44366397975286953
    s2_p1x3   Obj       4.5
    s2_p1x3   choose_s2  1
    s2_p1x3   target    -0.065909359105194631
    MARK0001  'MARKER'                 'INTEND'
RHS
    RHS_V     choose_s1  1
    RHS_V     choose_s2  1
    RHS_V     target    -1
BOUNDS
 BV BOUND     s1_p2x3 
 BV BOUND     s1_p1x1 
 BV BOUND     s1_p1x1_p2x2
 BV BOUND     s1_p1x2 
 BV BOUND     s1_p1x2_p2x1
 BV BOUND     s1_p1x3 
 BV BOUND     s2_p1x1 
 BV BOUND     s2_p1x2 
 BV BOUND     s2_p1x3 
ENDATA
