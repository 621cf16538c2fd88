Feasible solution - objective 0.0
0 x1_7.2ERP.2Da 1.0 9.0
1 x1_.C3.89l.C3.A8ve.201 1.0 8.0
2 x1_007 1.0 5.0
3 x1_a.2Cb 1.0 4.0
4 s1_P.201 1.0 -0.0
5 x2_x2_a 1.0 7.0
6 x2_s_1 1.0 6.0
7 x2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1 1.0 3.0
8 s2_P2 1.0 -0.0
9 over_c_W.form1 1.0 -0.25
