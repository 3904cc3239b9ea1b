#include <numbers>
#include <vector>

#include "apps/opf_case.hpp"
#include "io/matpower/limits.hpp"

namespace eipa::test {
namespace {

using Rows = std::vector<std::vector<double>>;

/// What the statements leave in mpc.x.
Rows result_of(const std::string& statements) {
  const opf::CaseFile file = opf::parse_case(statements, "case.m");
  const opf::Value& x = file.fields.at("x");
  EXPECT_EQ(x.failure, "") << statements;
  Rows rows;
  for (std::size_t k = 0; k < x.numbers.rows(); ++k)
    rows.emplace_back(x.numbers.row(k).begin(), x.numbers.row(k).end());
  return rows;
}

void expect_value(const std::string& expression, const Rows& rows) {
  EXPECT_EQ(result_of("mpc.x = " + expression), rows) << expression;
}

/// The statements find [1 2 3; 4 5 6] in mpc.x.
void expect_change(const std::string& statements, const Rows& rows) {
  EXPECT_EQ(result_of("mpc.x = [1 2 3; 4 5 6];\n" + statements), rows) << statements;
}

std::string repeated(const std::string& piece, std::size_t count) {
  std::string text;
  for (std::size_t k = 0; k < count; ++k) text += piece;
  return text;
}

TEST(OpfMatlab, OperatorsBindAsInMatlab) {
  expect_value("[1+2*3, (1+2)*3, 8/4/2, 8-4-2, -2^2, 2^-1, 2^3^2, 2^-1*4, 1--1]", {{7, 9, 1, 2, -4, 0.5, 64, 2, 2}});
  expect_value("[1|0&0, ~0+1, 1+1==2, 1<2<2, 0&&0||1, 2~=2, 2>=3]", {{1, 2, 1, 1, 1, 0, 0}});
  expect_value("1+1:2*2", {{2, 3, 4}});
  expect_value("[1./[2 4], 2.^[1 3], 3.*2, 1.5d1, 5.e-1]", {{0.5, 0.25, 2, 8, 6, 15, 0.5}});
}

TEST(OpfMatlab, BlanksPartCellsAsInMatlab) {
  expect_value("[5 -2, 5 - 2, 5-2, 5- 2, 5 +2]", {{5, -2, 3, 3, 3, 5, 2}});
  expect_value("[6/3 -6/3 6 / 3 (5 -2) abs(1 -2)]", {{2, -2, 2, 3, 1}});
  expect_value("[pi (2) 5 ...\n-2 5 -...\n2]", {{std::numbers::pi, 2, 5, -2, 3}});
  expect_value("[[1 2]' [3; 4]; 5, 6,]", {{1, 3}, {2, 4}, {5, 6}});
}

TEST(OpfMatlab, FunctionsHaveTheirValues) {
  const Rows values =
      result_of("mpc.x = [sqrt(9) sin(acos(0.8)) cos(asin(0.8)) tan(pi/4) atan(1) log(exp(2)) isinf(-Inf) isnan(Inf)]");
  const std::vector<double> right{3, 0.6, 0.6, 1, std::numbers::pi / 4, 2, 1, 0};
  EXPECT_THAT(values.at(0), Pointwise(DoubleNear(1e-15), right));
}

TEST(OpfMatlab, ChangesPartsOfATable) {
  expect_change("mpc.x(:, [1 3]) = mpc.x(:, [3, 1]) / 2", {{1.5, 2, 0.5}, {3, 5, 2}});
  expect_change("mpc.x(end, 2:end) = 0", {{1, 2, 3}, {4, 0, 0}});
  expect_change("mpc.x(:, 1) = [7 8]", {{7, 2, 3}, {8, 5, 6}});
  expect_change("mpc.x = mpc.x .* [1; 10] - [0 0 1]", {{1, 2, 2}, {40, 50, 59}});
  expect_change("mpc.x(end + 1, 2) = 9", {{1, 2, 3}, {4, 5, 6}, {0, 9, 0}});
  expect_change("mpc.x = [mpc.x; 7:9]", {{1, 2, 3}, {4, 5, 6}, {7, 8, 9}});
}

TEST(OpfMatlab, ATestSelectsRowsAsAMask) {
  expect_change("all = mpc.x(:, 1) > 0; mpc.x(all, 2) = 0", {{1, 0, 3}, {4, 0, 6}});
  expect_change("mpc.x([1; 1], 2) = 0", {{1, 0, 3}, {4, 5, 6}});
  expect_change("k = find(mpc.x(:, 1) > 1); mpc.x(k, 2) = mpc.x(k, 3)", {{1, 2, 3}, {4, 6, 6}});
  expect_change("k = find(mpc.x(:, 1) > 9); mpc.x(k, 2) = 2 * mpc.x(k, 3)", {{1, 2, 3}, {4, 5, 6}});
}

TEST(OpfMatlab, IndexListsGiveTheirResultsByPosition) {
  EXPECT_EQ(result_of("[~, ~, c, d, e ...\n f] = idx_bus(); mpc.x = [c d e f]"), (Rows{{3, 4, 1, 2}}));
  EXPECT_EQ(result_of("[a b c d e f g h i j k l] = idx_brch; mpc.x = [k l]"), (Rows{{11, 14}}));
  EXPECT_EQ(result_of("[a b c d e f g h i j k] = idx_gen; mpc.x = [j k]"), (Rows{{10, 22}}));
  EXPECT_EQ(result_of("[a b c d e f g] = idx_cost; mpc.x = [b g]"), (Rows{{2, 5}}));
  EXPECT_EQ(result_of("define_constants; mpc.x = [VMIN ANGMIN PC1 NCOST]"), (Rows{{13, 12, 11, 4}}));
}

TEST(OpfMatlab, RunsOneBranchOfAnIf) {
  const std::string branches =
      "if n == 1, mpc.x = 10; elseif n == 2\n if false, for k = a(end), f(k), end, end\n mpc.x = 20;\n"
      "else\n mpc.x = 30; return\nend\nmpc.x = mpc.x + 1;";
  EXPECT_EQ(result_of("n = 1;" + branches), Rows{{11}});
  EXPECT_EQ(result_of("n = 2;" + branches), Rows{{21}});
  EXPECT_EQ(result_of("n = 3;" + branches), Rows{{30}});
}

TEST(OpfMatlab, SkipsOctavesBlockComments) {
  EXPECT_EQ(result_of("mpc = struct();\nmpc.x = 1;\n#{\nmpc.x = 2;\n#}\n"), Rows{{1}});
}

TEST(OpfMatlab, RefusesByNameWhatItCannotRun) {
  const std::vector<std::pair<std::string, std::string>> refusals{
      {"for k = 1:2, end", "\"for\" is not supported"},
      {"mpc = loadcase('other');", "a case must be set field by field"},
      {"[a, b] = size(mpc.bus);", "expected idx_bus, idx_brch, idx_gen or idx_cost, found \"size\""},
      {"[a b c d e f g h] = idx_cost;", "idx_cost gives 7 results, not 8"},
      {"if 1", "\"if\" has no \"end\""},
      {"if NaN, end", "NaN is neither true nor false"},
      {"else", "expected a statement, found \"else\""},
      {"x = 1:2:5;", "a range with a step is not supported"},
      {"x = sqrt(-4);", "sqrt(-4) is not real"},
      {"x = (-8)^0.5;", "(-8)^0.5 is not real"},
      {"x = 2i;", "expected a number, found \"2i\""},
      {"x = [1 2] * [3; 4];", "* of matrices is not supported"},
      {"x = [1 2] + [1 2 3];", "the sizes 1 x 2 and 1 x 3 do not agree"},
      {"x = [[1; 2] 3];", "matrices of 2 and 1 rows cannot stand side by side"},
      {"x = [1 2; 3] / 2;", "the row on line 7 has 1 columns, and the first has 2"},
      {"mpc.bus(:, PD) = 0;", "mpc.bus: PD is not defined; call define_constants first"},
      {"mpc.bus(:, 3) = rand(2, 1);", "mpc.bus: \"rand\" is not defined"},
      {"mpc.bus(3) = 0;", "mpc.bus: one subscript is not supported"},
      {"mpc.bus(0, 3) = 0;", "mpc.bus: the subscript 0 is not a whole number from 1 up"},
      {"mpc.bus(4, 3) = 0;", "mpc.bus: there is no row 4: the last is 2"},
      {"mpc.bus(1, 14) = 0;", "mpc.bus: there is no column 14"},
      {"mpc.bus(:, 3) = [1 2 3];", "mpc.bus: 1 x 3 numbers do not fit 2 x 1 cells"},
      {"mpc.bus(2, :) = [];", "mpc.bus: rows and columns cannot be deleted"},
      {"mpc.factor = rand; mpc.bus(:, 3) = mpc.factor;", "mpc.factor: \"rand\" is not defined"},
      {"mpc.note = 1 mpc.baseMVA = 2;", "mpc.note: expected the end of the statement"},
  };
  for (const auto& [statement, cause] : refusals) expect_refused({.rest = statement}, "case.m:7: " + cause);
}

TEST(OpfMatlab, StatesItsLimits) {
  const int depth = opf::limits::depth;
  expect_value(repeated("(", depth) + "1" + repeated(")", depth), {{1}});
  for (const char* opening : {"(", "[", "-", "abs(", "mpc.bus("}) {
    expect_refused({.rest = "mpc.x = " + repeated(opening, 100'000)},
                   "7: the expression is nested beyond the limit of 100");
  }
  expect_refused({.rest = repeated("if 1, ", 100'000)}, "7: \"if\" is nested beyond the limit of 100");
  expect_refused({.rest = repeated("x = 1;", opf::limits::statements)}, "the limit of 100000 statements");
  expect_refused({.rest = "mpc.x = 1:1e12;"}, "7: the file holds or computes more than the limit of 50000000 numbers");
  expect_refused({.rest = "x = 1:1e5; x = x + x';"}, "the limit of 50000000 numbers");
  expect_refused({.rest = "x = (0:5e6)';"}, "the limit of 5000000 rows");
}

}  // namespace
}  // namespace eipa::test
