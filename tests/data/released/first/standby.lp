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
 obj: -0.00086215599404241932 s1_p2x3 -0.20000000000000001 s1_p1x1 -0.0016429080906027562 s1_p1x1_p2x2 -0.019346500306742398 s1_p1x2_o1 -0.0031166493005062145 s1_p1x3_o1 -0.29999999999999999 s2_p1x1 -0.039946094665693176 s2_p1x2_o1 -0.0065064718163944449 s2_p1x3_o1 
st
 choose_s1: +1 s1_p2x3 +1 s1_p1x1 +1 s1_p1x1_p2x2 +1 s1_p1x2_o1 +1 s1_p1x3_o1 = +1
 choose_s2: +1 s2_p1x1 +1 s2_p1x2_o1 +1 s2_p1x3_o1 = +1
 budget_1: +6 s1_p2x3 +1 s1_p1x1 +5 s1_p1x1_p2x2 +2 s1_p1x2_o1 +3 s1_p1x3_o1 +1.5 s2_p1x1 +3 s2_p1x2_o1 +4.5 s2_p1x3_o1 <= +9
bounds
 s1_p2x3 <= 1
 s1_p1x1 <= 1
 s1_p1x1_p2x2 <= 1
 s1_p1x2_o1 <= 1
 s1_p1x3_o1 <= 1
 s2_p1x1 <= 1
 s2_p1x2_o1 <= 1
 s2_p1x3_o1 <= 1
bin
 s1_p2x3
 s1_p1x1
 s1_p1x1_p2x2
 s1_p1x2_o1
 s1_p1x3_o1
 s2_p1x1
 s2_p1x2_o1
 s2_p1x3_o1
gen
semi
end
