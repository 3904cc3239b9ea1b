#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "eipa/sif.hpp"
#include "support/evaluation.hpp"
#include "support/files.hpp"

namespace eipa::sif {
namespace {

using namespace test;

/// A semicolon ends a line.
Model read_mps(std::string text) {
  std::ranges::replace(text, ';', '\n');
  return read(TemporaryFile(".mps", text).path, {.relax_integrality = true});
}

/// The objective X + 3Y and the row R: 2X + 4Y <= 0. The further lines start on line 8.
std::string with(const std::string& lines) {
  return "NAME T;ROWS; N C; L R;COLUMNS; X C 1 R 2; Y C 3 R 4;" + lines + ";ENDATA";
}

void expect_errors(const std::vector<std::pair<std::string, std::string>>& cases) {
  for (const auto& entry : cases) {
    EXPECT_THAT([&] { read_mps(entry.first); }, ThrowsMessage<ReadError>(HasSubstr(entry.second))) << entry.first;
  }
}

TEST(MpsFormat, ReadsFixedFormatWithBlanksInNames) {
  const Model model = read(EIPA_SOURCE_DIR "/data/BLEND.mps");
  const Problem& problem = model.problem;
  EXPECT_EQ(model.name, "BLEND");
  EXPECT_THAT(model.notices, IsEmpty());
  EXPECT_THAT(problem.variable_names, ElementsAre("OATS", "SOY MEAL", "MAIZE"));
  EXPECT_THAT(problem.constraint_names, ElementsAre("TONNES", "PROTEIN", "FIBRE"));
  EXPECT_THAT(problem.variable_bounds, ElementsAre(FieldsAre(20, 20), FieldsAre(5, inf), FieldsAre(0, 80)));
  EXPECT_THAT(problem.constraint_bounds, ElementsAre(FieldsAre(100, 100), FieldsAre(18, 22), FieldsAre(-inf, 6)));
  const Doubles x{20, 25, 55};
  EXPECT_EQ(problem.objective(x), 2550);
  EXPECT_THAT(constraints_at(problem, x), Pointwise(testing::DoubleEq(), Doubles{100, 18, 5}));
  EXPECT_THAT(problem.hessian.pattern, IsEmpty());
}

TEST(MpsFormat, ALetterOfLatin1FillsOneColumnAndNamesAndMessagesAreUtf8) {
  const Model model = read_mps("NAME;* é;ROWS; N  C;COLUMNS;    \xD6L \xC0 \xC9T\xC9  C         1.0;ENDATA");
  EXPECT_THAT(model.problem.variable_names, ElementsAre("ÖL À ÉTÉ"));
  expect_errors({{with(" Z \xD6L 1"), "'ÖL'"}});
}

TEST(MpsFormat, FixedFormatTakesBlankNamesLongNumbersAndComments) {
  const Model model = read_mps(
      "NAME          A B;ROWS; N  MY COST;  L R         $ any text;COLUMNS;"
      "    M 1       'MARKER'                 'INTEND';"
      "    X         MY COST   0.12345678901234568;"
      "              R         2.0            $ any text;"
      "RHS;"
      "              R         4.0                                             00000110;"
      "ENDATA");
  EXPECT_EQ(model.name, "A B");
  EXPECT_THAT(gradient_at(model.problem, {0}), ElementsAre(0.12345678901234568));
  EXPECT_THAT(jacobian_values(model.problem, {0}), ElementsAre(2));
  EXPECT_THAT(model.problem.constraint_bounds, ElementsAre(FieldsAre(-inf, 4)));
  EXPECT_THAT(model.notices, ElementsAre(HasSubstr(":10: '00000110' lies past the last field")));
}

TEST(MpsFormat, FreeFormatTakesAnyLayout) {
  const Model model = read_mps(
      "* no NAME;rows;n cost;\tl\tRHS;  COLUMNS;a_long_name[1,2] cost +1.5D1 RHS -.5d-1 $ why;; * why;"
      "$y RHS 1E0;RHS;RHS RHS 7;BOUNDS; up BND $y 2;endata");
  EXPECT_THAT(model.problem.variable_names, ElementsAre("a_long_name[1,2]", "$y"));
  EXPECT_THAT(gradient_at(model.problem, {0, 0}), ElementsAre(15, 0));
  EXPECT_THAT(jacobian_values(model.problem, {0, 0}), ElementsAre(-0.05, 1));
  EXPECT_THAT(model.problem.constraint_bounds, ElementsAre(FieldsAre(-inf, 7)));
  EXPECT_THAT(model.problem.variable_bounds, ElementsAre(FieldsAre(0, inf), FieldsAre(0, 2)));
  EXPECT_THAT(model.notices, IsEmpty());
}

TEST(MpsFormat, IsChosenByTheName) {
  // MPS takes the first N row for the objective, and SIF the sum of them all.
  const std::string text =
      "NAME\nROWS\n N  A\n N  B\nCOLUMNS\n    X         A         1.0            B         2.0\nENDATA\n";
  const auto slope = [](const std::string& ending, const std::string& bytes) {
    return gradient_at(read(TemporaryFile(ending, bytes).path).problem, {0})[0];
  };
  for (const std::string ending : {".mps", ".MPS", ".qps", ".Qps"}) {
    EXPECT_EQ(slope(ending, text), 1) << ending;
    EXPECT_EQ(slope(ending + ".gz", gzip(text)), 1) << ending;
  }
  EXPECT_EQ(slope(".mps.GZ", gzip(text)), 1);
  for (const std::string ending : {".SIF", ".mps.SIF", ".gz", "mps"}) EXPECT_EQ(slope(ending, text), 3) << ending;
}

TEST(MpsObjective, TakesItsSenseInEitherForm) {
  EXPECT_EQ(read_mps(with("")).problem.sense, Sense::minimize);
  EXPECT_EQ(read_mps("OBJSENSE;    MIN;" + with("")).problem.sense, Sense::minimize);
  for (const std::string lines : {"OBJSENSE MAX;", "OBJSENSE;    MAX;", "OBJSENSE;MAXIMIZE;", "objsense  max;"}) {
    const Problem problem = read_mps(lines + with("")).problem;
    EXPECT_EQ(problem.sense, Sense::maximize) << lines;
    EXPECT_EQ(problem.objective(Doubles{1, 1}), 4);
  }
}

TEST(MpsObjective, IsTheFirstNRowOrTheNamedOne) {
  const std::string rest = "ROWS; N A; N B;COLUMNS; X A 1 B 2;RHS; S A 10 B 20;QSECTION B; X X 6;ENDATA";
  const Model first = read_mps(rest);
  EXPECT_EQ(first.problem.objective(Doubles{1}), 1 - 10);
  EXPECT_THAT(first.problem.constraint_bounds, IsEmpty());
  EXPECT_THAT(first.notices, ElementsAre(HasSubstr("the N row 'B' is ignored; the objective is 'A'")));
  for (const std::string lines : {"OBJNAME B;", "OBJNAME; B;"})
    EXPECT_EQ(read_mps(lines + rest).problem.objective(Doubles{1}), 2 - 20 + 3);
  EXPECT_EQ(read_mps("ROWS; E R;COLUMNS; X R 1;ENDATA").problem.objective(Doubles{1}), 0);
}

TEST(MpsRows, TakeRangesOfEitherSign) {
  const Problem problem =
      read_mps(
          "ROWS; G A; G B; L C; L D; E E; E F; E G; L H; G I;COLUMNS; X A 1;"
          "RANGES; A 2 B -2; C 2 D -2; E 2 F -2; G 1e30;RHS; A 5 B 5; C 5 D 5; E 5 F 5; H 1e30 I -Infinity;ENDATA")
          .problem;
  EXPECT_THAT(problem.constraint_bounds,
              ElementsAre(FieldsAre(5, 7), FieldsAre(5, 7), FieldsAre(3, 5), FieldsAre(3, 5), FieldsAre(5, 7),
                          FieldsAre(3, 5), FieldsAre(0, inf), FieldsAre(-inf, inf), FieldsAre(-inf, inf)));
}

TEST(MpsBounds, FollowTheirTypes) {
  struct Case {
    std::string lines;
    double lower, upper;
    std::string notice{};
  };
  const std::vector<Case> cases{
      {"LO B X -2", -2, inf},
      {"UP B X 2", 0, 2},
      {"UP B X 0", 0, 0},
      {"UP B X -2", -inf, -2, ":9: the negative upper bound of 'X'"},
      {"UP B X -2; LO B X -3", -3, -2},
      {"LO B X 0; UP B X -2", 0, -2},
      {"FX B X -2", -2, -2},
      {"FR B X", -inf, inf},
      {"FR B X 0.0", -inf, inf},
      {"FR B X 5", -inf, inf, ":9: '5' is ignored"},
      {"MI B X", -inf, inf},
      {"UP B X 2; MI B X", -inf, 2},
      {"LO B X 2; PL B X", 2, inf},
      {"BV B X", 0, 1, ":9: integer variables"},
      {"BV X 1", 0, 1, ":9: integer variables"},
      {"LI B X 2", 2, inf, ":9: integer variables"},
      {"UI B X 2", 0, 2, ":9: integer variables"},
      {"LO B X -1e30; UP B X 1e+20", -inf, inf},
      {"LO B X -inf; UP B X +Inf", -inf, inf},
      {"MI X; UP X 2", -inf, 2},
      {"FR B X; UP B X 2; UP B X 2", -inf, 2},
      {"UP B X 1; LO OTHER X -1; LO X -2", 0, 1, "'OTHER' is ignored (and likewise on 1 more"}};
  for (const auto& [lines, lower, upper, notice] : cases) {
    SCOPED_TRACE(lines);
    const Model model = read_mps(with("BOUNDS; " + lines));
    EXPECT_THAT(model.problem.variable_bounds, ElementsAre(FieldsAre(lower, upper), FieldsAre(0, inf)));
    ASSERT_EQ(model.notices.size(), notice.empty() ? 0U : 1U);
    EXPECT_THAT(model.notices, Each(HasSubstr(notice)));
  }
}

TEST(MpsFormat, RefusesTwoValuesForOnePlace) {
  expect_errors({{with(" Y C 7"), ":8: the column 'Y' has a second entry in the row 'C'"},
                 {with("RHS; A C 1; A C 2"), ":10: RHS gives the row 'C' a second value"},
                 {with("BOUNDS; UP B X 1; UP B X 2"), ":10: 'X' already has the upper bound 1"}});
}

TEST(MpsBounds, MakeAMarkedColumnBinaryUnlessItHasOne) {
  const Model model = read_mps(with(" M 'MARKER' 'INTORG'; A C 1; B C 1; M 'MARKER' 'INTEND'; Z C 1;BOUNDS; LO S B 2"));
  EXPECT_THAT(model.problem.variable_bounds,
              ElementsAre(FieldsAre(0, inf), FieldsAre(0, inf), FieldsAre(0, 1), FieldsAre(2, inf), FieldsAre(0, inf)));
  EXPECT_THAT(model.notices, ElementsAre(HasSubstr(":9: integer variables are treated as continuous"),
                                         HasSubstr(":9: the integer variable 'A' has no bounds")));
}

TEST(MpsQuadratic, EverySectionGivesTheSameObjective) {
  // X + 3Y + X² + 5XY + 2Y²
  for (const std::string lines : {"QUADOBJ; X X 2; X Y 5; Y Y 4", "QUADOBJ; Y Y 4 X 5; X X 2",
                                  "QSECTION C; X X 2; Y X 5; Y Y 4", "QSECTION; X X 2 Y 5; Y Y 4",
                                  "QMATRIX; X X 2; X Y 5; Y X 5; Y Y 4", "QCMATRIX C; X X 2; X Y 5; Y X 5; Y Y 4"}) {
    SCOPED_TRACE(lines);
    const Model model = read_mps(with(lines));
    const Doubles x{1, 10};
    EXPECT_EQ(model.problem.objective(x), 31 + 1 + 50 + 200);
    EXPECT_THAT(gradient_at(model.problem, x), ElementsAre(1 + 2 + 50, 3 + 5 + 40));
    EXPECT_THAT(model.problem.hessian.pattern, ElementsAre(FieldsAre(0, 0), FieldsAre(1, 0), FieldsAre(1, 1)));
    EXPECT_THAT(hessian_values(model.problem, x, -2, {7}), ElementsAre(-4, -10, -8));
    EXPECT_THAT(model.notices, IsEmpty());
  }
}

TEST(MpsQuadratic, ConstraintsHaveNoHalfUnderQcmatrix) {
  // A = 2Y + 3X² + 2XZ, B = X + 4Z² + 5XZ and the objective is 6XZ.
  const Problem problem = read_mps(
                              "ROWS; L A; N C; G B;COLUMNS; X B 1; Y A 2 B 0; Z C 0;QSECTION B; Z Z 8; X Z 5; Y Y 0;"
                              "QUADOBJ; Z X 6;QCMATRIX A; Z X 1; X X 3; X Z 1;ENDATA")
                              .problem;
  const Doubles x{1, 10, 100};
  EXPECT_THAT(constraints_at(problem, x), ElementsAre(20 + 3 + 200, 1 + 40000 + 500));
  EXPECT_THAT(problem.jacobian.pattern,
              ElementsAre(FieldsAre(0, 0), FieldsAre(0, 1), FieldsAre(0, 2), FieldsAre(1, 0), FieldsAre(1, 2)));
  EXPECT_THAT(jacobian_values(problem, x), ElementsAre(206, 2, 2, 501, 805));
  EXPECT_THAT(problem.hessian.pattern, ElementsAre(FieldsAre(0, 0), FieldsAre(2, 0), FieldsAre(2, 2)));
  EXPECT_THAT(hessian_values(problem, x, 1, {10, 100}), ElementsAre(60, 6 + 20 + 500, 800));
  expect_right_derivatives(problem, {0.3, -0.7, 1.1});
  EXPECT_THROW(problem.objective(Doubles(2)), std::invalid_argument);
}

TEST(MpsSense, PulpsCommentSetsItUnlessASectionDoes) {
  EXPECT_EQ(read_mps("*SENSE:Maximize;" + with("")).problem.sense, Sense::maximize);
  EXPECT_EQ(read_mps("*SENSE:Minimize;" + with("")).problem.sense, Sense::minimize);
  EXPECT_EQ(read_mps("*SENSE:Maximize;" + with("OBJSENSE MIN")).problem.sense, Sense::minimize);
}

TEST(MpsNotices, NameTheLineOfWhatIsIgnoredOrSummed) {
  struct Case {
    std::string lines;
    double objective;  ///< At X = Y = 1.
    std::string notice;
  };
  const std::vector<Case> cases{
      {"RHS; A R 1; B C 2", 4, ":10: RHS names several sets; 'A' applies and 'B' is ignored"},
      {"RANGES; A R 1; B R 2", 4, ":10: RANGES names several sets"},
      {"BOUNDS; UP B X 6e23", 4, ":9: 6e+23 counts as infinite"},
      {"RANGES; A R 6e23", 4, ":9: 6e+23 counts as infinite"},
      {"RANGES; A C 1", 4, ":9: the range of the N row 'C' is ignored"},
      {"QUADOBJ; X Y 1; Y X 1", 6, ":10: ('X', 'Y') and ('Y', 'X') both occur and are summed"},
      {"QUADOBJ; X X 2; X X 4", 7, ":10: ('X', 'X') occurs again"},
      {"ENDATA;* fine;QUADOBJ; X X 2", 4, ":10: the text from here on follows ENDATA"}};
  for (const auto& [lines, objective, notice] : cases) {
    const Model model = read_mps(with(lines));
    EXPECT_EQ(model.problem.objective(Doubles{1, 1}), objective) << lines;
    EXPECT_THAT(model.notices, ElementsAre(HasSubstr(notice))) << lines;
  }
}

TEST(MpsNotices, NameAColumnThatIsSplitOrLate) {
  const Model model = read_mps("ROWS; N C; E R;COLUMNS; X C 1; Y R 2; X R 3;BOUNDS; FR B Z;ENDATA");
  EXPECT_THAT(model.problem.variable_names, ElementsAre("X", "Y", "Z"));
  EXPECT_THAT(jacobian_values(model.problem, {0, 0, 0}), ElementsAre(3, 2));
  EXPECT_THAT(model.notices, ElementsAre(HasSubstr(":7: the entries of 'X' are not together"),
                                         HasSubstr(":9: 'Z' is not in COLUMNS")));
}

TEST(MpsErrors, NameTheLineAndTheCause) {
  expect_errors({{"", ".mps: expected NAME or ROWS, but the file is empty"},
                 {"Minimize; x + y", ".mps:1: expected a section's keyword"},
                 {"ROWS; N C;COLUMNS; X C 1", ":4: expected ENDATA"},
                 {"ROWS; N C;ENDATA", ":3: expected at least one column"},
                 {"ROWS; Q C", ":2: expected N, E, G or L"},
                 {"ROWS; L R; G R", ":3: the row 'R' is already declared on line 2"},
                 {"ROWS; L \x01", ":2: expected text"},
                 {"OBJSENSE UP", ":1: expected MAX or MIN"},
                 {"OBJSENSE MAX; MIN", ":2: OBJSENSE gives both"},
                 {"OBJNAME R;" + with(""), ":1: expected an N row after OBJNAME, found 'R'"},
                 {with("BOUND"), ":8: 'BOUND' is neither a section's keyword"},
                 {with(" Z Q 1"), ":8: expected a row that ROWS declares, found 'Q'"},
                 {with(" Z C"), ":8: expected a column's name and one or two pairs"},
                 {with(" Z C 1 R 2 C 3"), ":8: expected a column's name and one or two pairs"},
                 {with(" Z C 1,5"), ":8: expected a number such as 1.5 or -2e30, found '1,5'"},
                 {with(" Z C nan"), ":8: expected a number"},
                 {with(" Z C 1e999"), ":8: expected a number"},
                 {with(" Z C inf"), ":8: expected a finite coefficient"},
                 {with(" Z " + std::string(9999, 'Q') + " 1"), "QQQ...'"},
                 {with("RHS; S R -1e30"), ":9: expected a finite right-hand side for the L row 'R'"},
                 {with("RHS; S C inf"), ":9: expected a finite constant"},
                 {with("BOUNDS; XX B X 1"), ":9: expected LO, UP"},
                 {with("BOUNDS; UP B X"), ":9: expected a number"},
                 {with("BOUNDS; LO B X 1e30"), ":9: no value of 'X' can meet"},
                 {with("QMATRIX; X Y 1"), ":9: expected a symmetric matrix"},
                 {with("QCMATRIX R; X Y 1; Y X 2"), ":10: expected a symmetric matrix"},
                 {with("QCMATRIX; X X 1"), ":8: expected a row's name"}});
}

TEST(MpsErrors, ComeFromTheFormatThatFitsTheFile) {
  const std::string fixed = "ROWS; N  MY COST;COLUMNS;";
  expect_errors({{fixed + "    X         MY CAST   1.0", ":4: expected a row that ROWS declares, found 'MY CAST'"},
                 {fixed + " X MY COST 1.0", ":4: expected fixed format"},
                 {"ROWS; N C D", ":2: expected a kind and a name"}});
}

TEST(MpsErrors, NameWhatCannotBeSolved) {
  expect_errors({{with("BOUNDS; SC B X 5"), ":9: the bound SC makes a variable semi-continuous"},
                 {with("SOS; S1 SOS s 1"), ":8: the section SOS holds special ordered sets"},
                 {with(" S1 M 'MARKER' 'SOSORG'"), ":8: the marker 'SOSORG' starts a special ordered set"},
                 {with("INDICATORS; IF R X 1"), ":8: the section INDICATORS holds indicator constraints"},
                 {with("CSECTION K 0.0 QUAD; X; Y"), ":8: the section CSECTION holds cones"}});
  EXPECT_THAT(
      [] {
        (void)read(EIPA_SOURCE_DIR "/data/DISC.qps", {{{"N", "3"}}});
      },
      ThrowsMessage<ReadError>(HasSubstr("unknown parameter 'N'; an MPS file has none")));
}

// Work of the order of n for each section or row would take minutes here.
TEST(MpsSize, ManyQuadraticRowsAreReadInOnePass) {
  constexpr int n = full_or_small(100'000, 1000);
  std::string rows = "ROWS; N C;";
  std::string columns = "COLUMNS;";
  std::string squares;
  for (int j = 0; j < n; ++j) {
    rows += fmt::format(" L R{};", j);
    columns += fmt::format(" X{} C 1;", j);
    squares += fmt::format("QCMATRIX R{0}; X{1} X{1} 1;", j, n - 1 - j);
  }
  const Problem problem = read_mps(rows + columns + squares + "ENDATA").problem;
  EXPECT_EQ(problem.objective(Doubles(n, 3)), 3 * n);
  EXPECT_EQ(jacobian_values(problem, Doubles(n, 3)), Doubles(n, 6));
  EXPECT_EQ(problem.jacobian.pattern.front().column, n - 1);
}

}  // namespace
}  // namespace eipa::sif
