Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            1                            Integer     x1_7.2ERP.2Da
        1                   0            1                            Integer     x1_.C3.89l.C3.A8ve.201
        2                   0            1                            Integer     x1_x2_a
        3                   0            1                            Integer     x1_s_1
        4                   0            1                            Integer     x1_007
        5                   0            1                            Integer     x1_a.2Cb
        6                   0            1                            Integer     x1_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1
        7                   0            1                            Integer     x1_last
        8                   0            1                            Integer     s1_P.201
        9                   0            1                            Integer     s1_P2
       10                   0            1                            Integer     x2_7.2ERP.2Da
       11                   0            1                            Integer     x2_.C3.89l.C3.A8ve.201
       12                   0            1                            Integer     x2_x2_a
       13                   0            1                            Integer     x2_s_1
       14                   0            1                            Integer     x2_007
       15                   0            1                            Integer     x2_a.2Cb
       16                   0            1                            Integer     x2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1
       17                   0            1                            Integer     x2_last
       18                   0            1                            Integer     s2_P.201
       19                   0            1                            Integer     s2_P2
       20                   0          inf                            Continuous  under_c_W.form1
       21                   0          inf                            Continuous  over_c_W.form1
       22                   0            1                            Continuous  both1_2_7.2ERP.2Da
       23                   0            1                            Continuous  both1_2_.C3.89l.C3.A8ve.201
       24                   0            1                            Continuous  both1_2_x2_a
       25                   0            1                            Continuous  both1_2_s_1
       26                   0            1                            Continuous  both1_2_007
       27                   0            1                            Continuous  both1_2_a.2Cb
       28                   0            1                            Continuous  both1_2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1
       29                   0            1                            Continuous  both1_2_last
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                   2            2                            bad
        1                   4            4                            c_L1.form1
        2                   1            1                            c_I.form1
        3                   0          inf                            c_W.form1.lb
        4                -inf            7                            c_W.form1.ub
        5                   3            3                            c_L2.form2
        6                   1            1                            c_S.form1
        7                   0          inf                            c_P.n1.form1
        8                   0          inf                            c_P.n2.form1
        9                   1            1                            c_S.form2
       10                   0          inf                            c_P.n1.form2
       11                   0          inf                            c_P.n2.form2
       12                   0          inf                            link_P.201.some.form1
       13                   0          inf                            link_P2.some.form1
       14                -inf            0                            link_7.2ERP.2Da.needs.form1
       15                -inf            0                            link_.C3.89l.C3.A8ve.201.needs.form1
       16                -inf            0                            link_x2_a.needs.form1
       17                -inf            0                            link_s_1.needs.form1
       18                   0          inf                            link_P.201.some.form2
       19                   0          inf                            link_P2.some.form2
       20                -inf            0                            link_7.2ERP.2Da.needs.form2
       21                -inf            0                            link_.C3.89l.C3.A8ve.201.needs.form2
       22                -inf            0                            link_x2_a.needs.form2
       23                -inf            0                            link_s_1.needs.form2
       24                -inf            1                            share1_2_7.2ERP.2Da
       25                -inf            1                            share1_2_.C3.89l.C3.A8ve.201
       26                -inf            1                            share1_2_x2_a
       27                -inf            1                            share1_2_s_1
       28                -inf            1                            share1_2_007
       29                -inf            1                            share1_2_a.2Cb
       30                -inf            1                            share1_2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1
       31                -inf            1                            share1_2_last
       32                   0            0                            c_V.overlap1_2

Model status: Infeasible

Objective value: inf
