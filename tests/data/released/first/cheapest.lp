\ The binary s2_p1x3_p4x1 gives subsystem 2 three units of part 1 and one of part 4.
\ A last _oN is N repairmen, or with N = 1, cold standby.
\ s1 = "A"
\ s1 p1 = "x"
\ s1 p2 = "y"
\ s2 = "B"
\ s2 p1 = "z"
\ File written by HiGHS .lp file handler
min
 obj: +6 s1_p2x3 +1 s1_p1x1 +5 s1_p1x1_p2x2 +2 s1_p1x2 +4 s1_p1x2_p2x1 +3 s1_p1x3 +1.5 s2_p1x1 +3 s2_p1x2 +4.5 s2_p1x3 
st
 choose_s1: +1 s1_p2x3 +1 s1_p1x1 +1 s1_p1x1_p2x2 +1 s1_p1x2 +1 s1_p1x2_p2x1 +1 s1_p1x3 = +1
 choose_s2: +1 s2_p1x1 +1 s2_p1x2 +1 s2_p1x3 = +1
 target: -0.019505480112549871 s1_p2x3 -2 s1_p1x1 -0.039030495010649681 s1_p1x1_p2x2 -0.79585440958073972 s1_p1x2 -0.078139285951412965 s1_p1x2_p2x1 -0.15659301655644398 s1_p1x3 -2 s2_p1x1 -0.44366397975286953 s2_p1x2 -0.065909359105194631 s2_p1x3 >= -1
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
