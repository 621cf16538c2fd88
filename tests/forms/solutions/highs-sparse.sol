Model status
Optimal

# Primal solution values
Feasible
Objective 41.75
Objective_bound 41.75
MIP_rel_gap 0
# Columns -10 sparse
x1_7.2ERP.2Da 1 0
x1_.C3.89l.C3.A8ve.201 1 1
x1_007 1 4
x1_a.2Cb 1 5
s1_P.201 1 8
x2_x2_a 1 12
x2_s_1 1 13
x2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1 1 16
s2_P2 1 19
over_c_W.form1 1 21
