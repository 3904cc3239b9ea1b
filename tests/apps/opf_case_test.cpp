#include "apps/opf_case.hpp"

#include "apps/program_test.hpp"

namespace eipa::test {
namespace {

TEST(OpfCase, ReadsMatlabsWaysOfWritingData) {
  const std::string text =
      "% mpc.bus = [\nfunction [grid] = test()\ngrid.version = \"2\", grid.baseMVA = 1e2\n"
      "grid.bus = [ % A comment; with ] in it\n"
      "  10, 3, 0, 0, 0, 0, 1, 1, 0, 230, 1, 1., 1\n\n"
      "  %{\n 11 3 0\n %{\n %}\n 12 3 0\n %}\n"
      "  70\t2 +100 0 0 0... more\n 1 1 0 230 1 1 1;];\n"
      "grid.gen = [10 0 0 99 -99 1 100 1 200 0; 70 0 0 99 -99 1 100 1 200 0]; # Octave\n"
      "grid.branch = [10 70 0 .1 0 0 0 0 0 0 1];\ngrid.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];\n"
      "grid.bus_name = {\n 'St John''s 50% }';\n 'M\xFCnster' };\ngrid.A = [];\ngrid.owner = 'us';\nend\n";
  expect_cost(text, 1000);
  EXPECT_THAT(grid_in(text).notices, ElementsAre("case.m:22: mpc.owner is not part of the model"));
  expect_cost(windows_utf16(text), 1000);
}

TEST(OpfCase, RefusesByNameWhatItCannotModel) {
  expect_refused(
      {.gencost = "2 0 0 2 10 0 0 0;\n1 0 0 3 0 0 40 2000 100 3000"},
      "case.m:7: mpc.gencost: nonconvex piecewise-linear costs are not supported: the slope falls at the power 40");
  expect_refused({.rest = "mpc.load3p = [1 3 1 9 9 9 1 1 1];"}, "case.m:7: mpc.load3p: three-phase loads");
  expect_refused({.rest = "mpc.N = sparse(1, 1, 1);"}, "case.m:7: mpc.N: user-defined costs");
  expect_refused({.rest = "mpc.convdc = [1 1];"}, "case.m:7: mpc.convdc: DC grids");
  expect_refused({.rest = "mpc.dcline = [10 70 0 5;\n10 70 1 5];"}, "case.m:8: mpc.dcline: DC lines");
  expect_refused({.rest = "mpc.reserves.req = 60;"}, "case.m:7: mpc.reserves.req: reserve requirements");
  expect_refused({.rest = "mpc.A = [1 0 0 0];"}, "case.m:7: mpc.A: user-defined constraints");
  expect_refused({.rest = "mpc.version = '1';"}, "case.m:7: mpc.version: only version 2");
  expect_refused({.branch = "10 70 0 0 0 0 0 0 0 0 1"}, "case.m:5: mpc.branch: branches of zero impedance");
  expect_refused({.gen = "10 0 0 99 -99 1 100 1 200 0 0 200", .gencost = "2 0 0 0"}, "4: mpc.gen: capability curves");
  EXPECT_THAT(refusal("function [baseMVA, bus, gen] = old\n"), HasSubstr("case.m:1: case format version 1"));
}

TEST(OpfCase, NamesTheLineOfWrongData) {
  const std::string bus = "10 3 0 0 0 0 1 1 0 230 1 1 1\n";
  expect_refused({.bus = bus + bus}, "case.m:4: mpc.bus: bus 10 is listed twice");
  expect_refused({.bus = bus + "70 3 0"}, "case.m:4: mpc.bus: this row has 3 columns, and the first has 13");
  expect_refused({.bus = bus}, "case.m:5: mpc.gen: GEN_BUS is 70, and there is no such bus");
  expect_refused({.bus = ""}, "case.m:3: mpc.bus: no bus is in service");
  expect_refused({.bus = "1.5 3"}, "BUS_I is 1.5, which is not a whole number");
  expect_refused({.bus = "1 7"}, "BUS_TYPE is 7");
  expect_refused({.bus = "1 3 0 0 0 0 1 1 0 230 1 0.9 1.1"}, "no value lies between VMIN = 1.1 and VMAX = 0.9");
  expect_refused({.branch = "10 70\n0 1.2.3"},
                 "case.m:6: mpc.branch: expected the next cell or \"]\", found \"1.2.3\"");
  expect_refused({.branch = "10,70,,0.1"}, "case.m:5: mpc.branch: expected a number, found \",\"");
  expect_refused({.branch = "10 70 \u22121"}, "\"\u2212\", which is not ASCII");
  expect_refused({.branch = "10 70 NaN 1 0 0 0 0 0 0 1"}, "case.m:5: mpc.branch: BR_R is NaN");
  expect_refused({.branch = "10 70 0 Inf 0 0 0 0 0 0 1"}, "BR_X must be finite");
  expect_refused({.branch = "10 70 0 0.1"}, "the row ends before column 11, BR_STATUS");
  expect_refused({.branch = "10 10 0 0.1 0 0 0 0 0 0 1"}, "joins a bus to itself");
  expect_refused({.gencost = "2 0 0 2 10 0"}, "case.m:6: mpc.gencost needs one or two rows for each of the 2");
  expect_refused({.gencost = "2 0 0 3 10 0; 2 0 0 0"}, "the row ends before column 7, COST");
  expect_refused({.gencost = "1 0 0 1 0 0; 2 0 0 0"}, "a piecewise-linear cost needs two points or more");
  expect_refused({.gencost = "1 0 0 3 0 0 9 1 9 2; 2 0 0 0"}, "must rise, and 9 follows 9");
  expect_refused({.gencost = "2 0 0 3 1e308 0 0; 2 0 0 0"}, "the cost overflows");
  expect_refused({.rest = "mpc.baseMVA = '100';"}, "case.m:7: mpc.baseMVA is the text '100', and not a number");
  expect_refused({.rest = "mpc.baseMVA = 0;"}, "case.m:7: mpc.baseMVA must be one positive number");
  expect_refused({.rest = "mpc.areas = [\n1 2"}, "case.m:7: mpc.areas has no closing ]");
  EXPECT_THAT(refusal(Case{}.text().substr(0, Case{}.text().find("mpc.gencost"))), HasSubstr("has no mpc.gencost"));
  EXPECT_EQ(refusal(""), "case.m: the case has no mpc.baseMVA");
}

TEST(OpfCase, SaysWhatItLeavesOut) {
  expect_notice({.gencost = "2 0 0 2 10 0 5; 2 0 0 2 30 0 5"},
                "case.m:6: mpc.gencost: the numbers beyond those that NCOST counts are ignored (2 rows in all)");
  expect_notice({.rest = "mpc.branch = [mpc.branch 14:22];"}, "mpc.branch: the columns after the format's 21");
  expect_notice({.rest = "mpc.baseMVA = 10;"}, "case.m:7: mpc.baseMVA is set again, so its value of line 2 is dropped");
  expect_notice({.rest = "mcp.baseMVA = 10;"}, "case.m:7: mcp.baseMVA is set and never used");
  expect_notice({.rest = "mpc.stamp = datestr(now, 'yy;]');"}, "case.m:7: mpc.stamp is not part of the model");
  expect_notice({.rest = "%{\nmpc.baseMVA = 0;"}, "case.m:7: this block comment is never closed");
  expect_notice({.rest = "return;\nmpc.baseMVA = 0;"}, "case.m:8: the case's function has ended");
  expect_notice({.rest = "end\nfunction mpc = other\nmpc.baseMVA = 0;"}, "case.m:8: the case's function has ended");
  expect_notice({.rest = "if 0\nmpc.baseMVA = 0;\nend"}, "case.m:7: this branch of \"if\" is not taken, up to line 9");
  EXPECT_THAT(grid_in(Case{.rest = "mpc.gentype = {'a'; 'b'}; mpc.bus3p = {};\nreturn;\nend"}.text()).notices,
              IsEmpty());
}

TEST(OpfCase, CountsTheNoticesBeyondAHundred) {
  Case grid;
  for (int k = 0; k < 130; ++k) grid.rest += fmt::format("mpc.field{} = 1;", k);
  const std::vector<std::string> notices = grid_in(grid.text()).notices;
  ASSERT_EQ(notices.size(), 101);
  EXPECT_EQ(notices.back(), "case.m: further notices, not shown: 30");
}

TEST(OpfCase, RefusesEveryTruncation) {
  const std::string text = read_file(two_bus);
  for (std::size_t length = 0; length <= text.rfind(']'); ++length) {
    EXPECT_THAT(refusal(text.substr(0, length)), StartsWith("case.m:")) << length;
  }
}

}  // namespace
}  // namespace eipa::test
