<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="model.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="41.75"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="2"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="1"
   maxSlack="7"/>
 <linearConstraints>
  <constraint name="c_L1.form1" index="0" slack="0"/>
  <constraint name="c_I.form1" index="1" slack="0"/>
  <constraint name="c_W.form1.lb" index="2" slack="-7"/>
  <constraint name="c_W.form1.ub" index="3" slack="0"/>
  <constraint name="c_L2.form2" index="4" slack="0"/>
  <constraint name="c_S.form1" index="5" slack="0"/>
  <constraint name="c_P.n1.form1" index="6" slack="0"/>
  <constraint name="c_P.n2.form1" index="7" slack="0"/>
  <constraint name="c_S.form2" index="8" slack="0"/>
  <constraint name="c_P.n1.form2" index="9" slack="0"/>
  <constraint name="c_P.n2.form2" index="10" slack="0"/>
  <constraint name="link_P.201.some.form1" index="11" slack="-1"/>
  <constraint name="link_P2.some.form1" index="12" slack="0"/>
  <constraint name="link_7.2ERP.2Da.needs.form1" index="13" slack="0"/>
  <constraint name="link_.C3.89l.C3.A8ve.201.needs.form1" index="14" slack="0"/>
  <constraint name="link_x2_a.needs.form1" index="15" slack="0"/>
  <constraint name="link_s_1.needs.form1" index="16" slack="0"/>
  <constraint name="link_P.201.some.form2" index="17" slack="0"/>
  <constraint name="link_P2.some.form2" index="18" slack="-1"/>
  <constraint name="link_7.2ERP.2Da.needs.form2" index="19" slack="0"/>
  <constraint name="link_.C3.89l.C3.A8ve.201.needs.form2" index="20" slack="0"/>
  <constraint name="link_x2_a.needs.form2" index="21" slack="0"/>
  <constraint name="link_s_1.needs.form2" index="22" slack="0"/>
  <constraint name="share1_2_7.2ERP.2Da" index="23" slack="0"/>
  <constraint name="share1_2_.C3.89l.C3.A8ve.201" index="24" slack="0"/>
  <constraint name="share1_2_x2_a" index="25" slack="0"/>
  <constraint name="share1_2_s_1" index="26" slack="0"/>
  <constraint name="share1_2_007" index="27" slack="0"/>
  <constraint name="share1_2_a.2Cb" index="28" slack="0"/>
  <constraint name="share1_2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1" index="29" slack="0"/>
  <constraint name="share1_2_last" index="30" slack="1"/>
  <constraint name="c_V.overlap1_2" index="31" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="x1_7.2ERP.2Da" index="0" value="1"/>
  <variable name="x1_.C3.89l.C3.A8ve.201" index="1" value="1"/>
  <variable name="x1_x2_a" index="2" value="0"/>
  <variable name="x1_s_1" index="3" value="0"/>
  <variable name="x1_007" index="4" value="1"/>
  <variable name="x1_a.2Cb" index="5" value="1"/>
  <variable name="x1_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1" index="6" value="0"/>
  <variable name="x1_last" index="7" value="0"/>
  <variable name="s1_P.201" index="8" value="1"/>
  <variable name="s1_P2" index="9" value="0"/>
  <variable name="x2_7.2ERP.2Da" index="10" value="0"/>
  <variable name="x2_.C3.89l.C3.A8ve.201" index="11" value="0"/>
  <variable name="x2_x2_a" index="12" value="1"/>
  <variable name="x2_s_1" index="13" value="1"/>
  <variable name="x2_007" index="14" value="0"/>
  <variable name="x2_a.2Cb" index="15" value="0"/>
  <variable name="x2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1" index="16" value="1"/>
  <variable name="x2_last" index="17" value="0"/>
  <variable name="s2_P.201" index="18" value="0"/>
  <variable name="s2_P2" index="19" value="1"/>
  <variable name="under_c_W.form1" index="20" value="0"/>
  <variable name="over_c_W.form1" index="21" value="1"/>
  <variable name="both1_2_7.2ERP.2Da" index="22" value="0"/>
  <variable name="both1_2_.C3.89l.C3.A8ve.201" index="23" value="0"/>
  <variable name="both1_2_x2_a" index="24" value="0"/>
  <variable name="both1_2_s_1" index="25" value="0"/>
  <variable name="both1_2_007" index="26" value="0"/>
  <variable name="both1_2_a.2Cb" index="27" value="0"/>
  <variable name="both1_2_A.20very.20long.20name.20that.20goes.20on.20and.20on.20until.long1" index="28" value="0"/>
  <variable name="both1_2_last" index="29" value="0"/>
 </variables>
</CPLEXSolution>
