\ The binary s2_p1x3_p4x1 gives subsystem 2 three units of part 1 and one of part 4.
\ A last _oN is N repairmen, or with N = 1, cold standby.
\ budget_1 = "cost"
\ s1 = "A"
\ s1 p1 = "x"
\ s1 p2 = "y"
\ s2 = "B"
\ s2 p1 = "z"
\ File written by HiGHS .lp file handler
max
 obj: -0.0010005003335835337 s1_p2x3 -0.22314355131420976 s1_p1x1 -0.002002002670673078 s1_p1x1_p2x2 -0.040821994520255138 s1_p1x2 -0.0040080213975388201 s1_p1x2_p2x1 -0.0080321716972642631 s1_p1x3 -0.16251892949777491 s2_p1x1 -0.022756987122616215 s2_p1x2 -0.0033807081594775354 s2_p1x3 
st
 choose_s1: +1 s1_p2x3 +1 s1_p1x1 +1 s1_p1x1_p2x2 +1 s1_p1x2 +1 s1_p1x2_p2x1 +1 s1_p1x3 = +1
 choose_s2: +1 s2_p1x1 +1 s2_p1x2 +1 s2_p1x3 = +1
 budget_1: +6 s1_p2x3 +1 s1_p1x1 +5 s1_p1x1_p2x2 +2 s1_p1x2 +4 s1_p1x2_p2x1 +3 s1_p1x3 +1.5 s2_p1x1 +3 s2_p1x2 +4.5 s2_p1x3 <= +9
bounds
 s1_p2x3 <= 1
 s1_p1x1 <= 1
 s1_p1x1_p2x2 <= 1
 s1_p1x2 <= 1
 s1_p1x2_p2x1 <= 1
 s1_p1x3 <= 1
 s2_p1x1 <= 1
 s2_p1x2 <= 1
 s2_p1x3 <= 1
bin
 s1_p2x3
 s1_p1x1
 s1_p1x1_p2x2
 s1_p1x2
 s1_p1x2_p2x1
 s1_p1x3
 s2_p1x1
 s2_p1x2
 s2_p1x3
gen
semi
end
