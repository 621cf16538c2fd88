Model status
Optimal

# Primal solution values
Feasible
Objective 41.75
Objective_bound 41.75
MIP_rel_gap 0
# Columns 30
x1_7.2ERP.2Da 1
x1_.C3.89l.C3.A8ve.201 1
x1_x2_a 0
x1_s_1 0
x1_007 1
x1_a.2Cb 1
x1_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1 0
x1_last 0
s1_P.201 1
s1_P2 0
x2_7.2ERP.2Da 0
x2_.C3.89l.C3.A8ve.201 0
x2_x2_a 1
x2_s_1 1
x2_007 0
x2_a.2Cb 0
x2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1 1
x2_last 0
s2_P.201 0
s2_P2 1
under_c_W.form1 0
over_c_W.form1 1
both1_2_7.2ERP.2Da 0
both1_2_.C3.89l.C3.A8ve.201 0
both1_2_x2_a 0
both1_2_s_1 0
both1_2_007 0
both1_2_a.2Cb 0
both1_2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1 0
both1_2_last 0
# Rows 32
c_L1.form1 4
c_I.form1 1
c_W.form1.lb 7
c_W.form1.ub 7
c_L2.form2 3
c_S.form1 1
c_P.n1.form1 0
c_P.n2.form1 0
c_S.form2 1
c_P.n1.form2 0
c_P.n2.form2 0
link_P.201.some.form1 1
link_P2.some.form1 0
link_7.2ERP.2Da.needs.form1 0
link_.C3.89l.C3.A8ve.201.needs.form1 0
link_x2_a.needs.form1 0
link_s_1.needs.form1 0
link_P.201.some.form2 0
link_P2.some.form2 1
link_7.2ERP.2Da.needs.form2 0
link_.C3.89l.C3.A8ve.201.needs.form2 0
link_x2_a.needs.form2 0
link_s_1.needs.form2 0
share1_2_7.2ERP.2Da 1
share1_2_.C3.89l.C3.A8ve.201 1
share1_2_x2_a 1
share1_2_s_1 1
share1_2_007 1
share1_2_a.2Cb 1
share1_2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1 1
share1_2_last 0
c_V.overlap1_2 0

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
