#include <atomic>
#include <cmath>
#include <thread>

#include "eipa/sif.hpp"
#include "io/sif/sketch.hpp"
#include "support/evaluation.hpp"

namespace eipa::sif {
namespace {

using namespace test;

double value_of(const std::string& expression) {
  return read_sketch(one_element("F|||" + expression)).problem.objective(Doubles{2, 3});
}

const std::string sized =
    "NAME          SIZED;IE|N||3|$-PARAMETER;RE|SHIFT||0.5|$-PARAMETER;IE|1||1;"
    "VARIABLES;DO|I|1||N;X|X(I);ND;START POINT;Z|S|'DEFAULT'||SHIFT;ENDATA";

// Six groups on one long gradient, one on a scattered part of it, and a chain of more elements than one block holds.
const std::string mixed = R"(NAME          MIXED
IE|N||150;IE|1||1;IE|2||2;IE|6||6;IE|20||20;IA|N-1|N|-1
VARIABLES;DO|I|1||N;X|X(I);ND
GROUPS;DO|K|1||6;DO|I|1||20;I+|S|I||K;RI|S|S;R(|C|SIN||S;ZN|O(K)|X(I)||C;ND
DO|I|1||N;DI|I|2;XE|ODD|X(I)|0.1;ND;E|ODD|'SCALE'|4.0
DO|I|1||N-1;XL|C(I)|X(I)|1.0;ND
START POINT;DO|I|1||N;RI|I|I;R(|V|COS||I;Z|S|X(I)||V;ND
QUADRATIC;|X1|X9|2.0|X1|3.0
ELEMENT TYPE;EV|WAVE|A||B;IV|WAVE|U||V;EP|WAVE|P
ELEMENT USES;T|'DEFAULT'|WAVE;DO|I|1||N-1;IA|J|I|1;RI|I|I;RD|P|I|1.0
ZV|E(I)|A||X(I);ZV|E(I)|B||X(J);ZP|E(I)|P||P;ND
GROUP TYPE;GV|POWER|T;GP|POWER|K
GROUP USES;DO|K|1||6;XT|O(K)|POWER;XP|O(K)|K|2.0;XE|O(K)|E(K)|0.5;ND
T|ODD|POWER;P|ODD|K|3.0;T|C5|POWER;P|C5|K|2.0;DO|I|1||N-1;XE|C(I)|E(I);ND
ENDATA
ELEMENTS;INDIVIDUALS;T|WAVE;R|U|A|1.0|B|-2.0;R|V|B|1.0;F|||P * SIN(U) * EXP(V);ENDATA
GROUPS;INDIVIDUALS;T|POWER;F|||T**K;G|||K * T**(K-1);H|||K * (K-1) * T**(K-2);ENDATA)";

TEST(SifData, ReadsAnMpsFile) {
  const Model model = read_sketch(
      "NAME          LP;ROWS;L|CAP;N|COST;G|NEED;E|MIX;DE|SUM|CAP|1.0|NEED|2.0;"
      "COLUMNS;|A|COST|1.0|CAP|2.0;|A|NEED|1.0;|B|CAP|3.0|MIX|-1.0;|B|CAP|1.0|NEED|0.0;"
      "RHS;|R|CAP|8.0|COST|-5.0;|OTHER|CAP|9.0;RANGES;|R|CAP|-3.0|MIX|-2.0;ENDATA");
  const Problem& problem = model.problem;
  EXPECT_EQ(model.name, "LP");
  EXPECT_THAT(problem.variable_names, ElementsAre("A", "B"));
  EXPECT_THAT(problem.constraint_names, ElementsAre("CAP", "NEED", "MIX", "SUM"));
  EXPECT_THAT(problem.constraint_bounds,
              ElementsAre(FieldsAre(-3, 0), FieldsAre(0, inf), FieldsAre(-2, 0), FieldsAre(0, 0)));
  const Doubles x{1, 10};
  EXPECT_EQ(problem.objective(x), 6);
  EXPECT_THAT(constraints_at(problem, x), ElementsAre(34, 1, -10, 44));
  EXPECT_THAT(jacobian_values(problem, x), ElementsAre(2, 4, 1, -1, 4, 4));
  EXPECT_THAT(hessian_values(problem, x, 1, Doubles(4)), IsEmpty());
  EXPECT_THAT(model.notices, ElementsAre(HasSubstr("'OTHER' is ignored")));
}

TEST(SifData, FollowsTheConventionsOfBounds) {
  const Model model = read_sketch(
      "NAME;VARIABLES;|A;|B;|C;|D;|E;|F|'INTEGER';|G;BOUNDS;MI|S|B;UP|S|C|0.0;FX|S|D|2.0;FR|S|E;"
      "LO|S|F|-1.0D+20;UP|S|F|4.0;BV|S|G;ENDATA");
  EXPECT_THAT(model.problem.variable_bounds,
              ElementsAre(FieldsAre(0, inf), FieldsAre(-inf, 0), FieldsAre(-inf, 0), FieldsAre(2, 2),
                          FieldsAre(-inf, inf), FieldsAre(-inf, 4), FieldsAre(0, 1)));
  EXPECT_THAT(model.notices, ElementsAre(HasSubstr("treated as continuous")));
}

TEST(SifData, AppliesScalesDefaultsAndQuadraticTerms) {
  const Problem problem = read_sketch(
                              "NAME;VARIABLES;|X|'SCALE'|10.0;|Y;GROUPS;N|OBJ|X|4.0|'SCALE'|2.0;G|C|Y|1.0|'SCALE'|0.5;"
                              "CONSTANTS;|S|'DEFAULT'|1.0;START "
                              "POINT;|S|'DEFAULT'|3.0;|S|Y|5.0|C|9.0;QUADOBJ;|X|X|2.0|Y|1.0;|Y|X|0.5;ENDATA")
                              .problem;
  EXPECT_THAT(problem.start, ElementsAre(3, 5));
  EXPECT_EQ(problem.objective(problem.start), 5.5 + 9 + 22.5);
  EXPECT_THAT(constraints_at(problem, problem.start), ElementsAre(8));
  EXPECT_THAT(hessian_values(problem, problem.start, 2, {1}), ElementsAre(4, 3));
}

TEST(SifData, RunsLoopsAndArrayParameters) {
  const Problem problem = read_sketch(
                              "NAME;IE|1||1;IE|7||7;IE|-3||-3;ID|Q|-3|7;RE|R||-2.9;IR|T|R;VARIABLES;"
                              "DO|I|7||1;DI|I|-3;AI|A(I)|I;DO|J|I||1;X|X(I,J);OD|J;OD|I;X|Y(Q,T);"
                              "START POINT;AS|B(1)|A(7)|1.5;Z|S|Y-2,-2||B(1);ENDATA")
                              .problem;
  EXPECT_THAT(problem.variable_names, ElementsAre("X1,1", "Y-2,-2"));
  EXPECT_THAT(problem.start, ElementsAre(0, -5.5));
}

TEST(SifData, SetsAndListsParameters) {
  const Model model = read_sketch(sized, {{{"N", "2"}, {"SHIFT", "1e-2"}}});
  EXPECT_THAT(model.problem.start, ElementsAre(0.01, 0.01));
  EXPECT_THAT(model.parameters, ElementsAre(FieldsAre("N", 2, true), FieldsAre("SHIFT", 0.01, false)));
}

TEST(SifData, ReadsFreeFormat) {
  const Problem problem =
      read_bytes(
          "NAME FREE\nFREE FORMAT\nVARIABLES; _X; _Y $ two\nGROUPS; N OBJ X 2.0 Y -1.0\nGROUP TYPE; GV SQ T\n"
          "GROUP USES; T OBJ SQ\nENDATA\nGROUPS FREE\nFREE FORMAT\nINDIVIDUALS; T SQ; F__T * T\nENDATA")
          .problem;
  EXPECT_EQ(problem.objective(Doubles{2, 1}), 9);
}

TEST(SifData, AcceptsOtherEncodingsAndLineEnds) {
  std::string windows = "\xEF\xBB\xBF* caf\xC3\xA9\r\n";
  std::string wide;
  for (const char letter : lay_out(sized)) {
    windows += letter == '\n' ? std::string("  \r\n") : std::string(1, letter);
    wide += {letter, '\0'};
  }
  windows.resize(windows.size() - 2);
  for (const std::string& bytes : {windows, wide, "\xFF\xFE" + wide, '\0' + wide, "* caf\xE9\r" + lay_out(sized)}) {
    EXPECT_THAT(read_bytes(bytes).problem.start, ElementsAre(0.5, 0.5, 0.5));
  }
}

TEST(SifData, ComparesTwelveColumnsOfAKeyword) {
  const Model model = read_sketch("NAME;VARIABLES;|X;ELEMENT TYPES;EV|SQ|V;OBJECT BOUNDS;ENDATA");
  EXPECT_THAT(model.problem.variable_names, ElementsAre("X"));
  EXPECT_THAT(model.notices, IsEmpty());
  EXPECT_THAT(error_of("NAME;VARIABLES;|X;GROUP TYPES;ENDATA"), HasSubstr(":4: expected a section's keyword"));
}

TEST(SifData, ReadsGzip) {
  EXPECT_THAT(read(TemporaryFile(".SIF.gz", gzip(lay_out(sized))).path).problem.start, ElementsAre(0.5, 0.5, 0.5));
  const TemporaryFile cut(".SIF.gz", gzip(lay_out(sized)).substr(0, 40));
  EXPECT_THAT([&] { (void)read(cut.path); }, ThrowsMessage<ReadError>(cut.path + ": the gzip data is cut short"));
}

TEST(SifExpressions, FollowFortran) {
  const std::vector<std::pair<std::string, double>> cases{{"-X**2", -4},
                                                          {"X**Y**2", 512},
                                                          {"7/2*X", 6},
                                                          {"7/2.*X", 7},
                                                          {"2**(-1) + X", 2},
                                                          {"x * -y", -6},
                                                          {"X**-2", 0.25},
                                                          {"1.5D1 - 1 0", 5},
                                                          {"MOD(-7, 2)", -1},
                                                          {"NINT(X + .5)/2", 1},
                                                          {"DMAX1(X, 1.0, Y)", 3},
                                                          {"SIGN(Y, -X)", -3},
                                                          {"DIM(X, Y)", 0},
                                                          {"FLOAT(1)/4", 0.25},
                                                          {"(X + X)**1.5", 8},
                                                          {"MODULO(-7, 2)", 1},
                                                          {"MERGE(X, Y, 1.EQ.2.OR..NOT.X.GT.Y)", 2}};
  for (const auto& [expression, expected] : cases) EXPECT_DOUBLE_EQ(value_of(expression), expected) << expression;
}

TEST(SifExpressions, UseGlobalsConditionalsAndContinuations) {
  const Problem problem =
      read_sketch(one_element("A|POS||X .GT. 0.0;A|K||Y;I|POS|V|SQRT(X) *;I+|||TEN;E|POS|V|-X;F|||V + K",
                              "TEMPORARIES;R|TEN;R|V;I|K;L|POS;M|SQRT;GLOBALS;A|TEN||2 * 5;"))
          .problem;
  EXPECT_EQ(problem.objective(Doubles{4, 1.9}), 21);
  EXPECT_EQ(problem.objective(Doubles{-4, 1.9}), 5);
  EXPECT_THAT(gradient_at(problem, {-4, 1.9}), ElementsAre(-1, 0));
}

TEST(SifDerivatives, AreWorkedOutWhereTheFileGivesNone) {
  for (const std::string expression : {"X**Y / (1 + X)", "SQRT(X) * LOG(Y) + LOG10(X)", "TAN(X) * COS(Y)",
                                       "ASIN(X) * ACOS(Y)", "ATAN2(X, Y) + ATAN(X)", "SINH(X) * COSH(Y) * TANH(X)",
                                       "MAX(X, Y)**3 * MIN(X, Y)", "ABS(-X)**2.5 * SIGN(Y, -X)", "MOD(Y, X)**2",
                                       "ERF(X) * ERFC(Y) * ASINH(X)", "ACOSH(1 + X) * ATANH(Y)", "HYPOT(X, Y)"}) {
    SCOPED_TRACE(expression);
    expect_right_derivatives(read_sketch(one_element("F|||" + expression)).problem, {0.3, 0.7});
  }
}

TEST(SifDerivatives, LeaveOutStructuralZeros) {
  const Problem problem = read_sketch(one_element("F|||X * Y;G|X||Y;G|Y||X;H|X|X|0.0;H|Y|X|1.0")).problem;
  EXPECT_THAT(problem.hessian.pattern, ElementsAre(FieldsAre(1, 0)));
  EXPECT_THAT(hessian_values(problem, {2, 3}, 5), ElementsAre(5));
}

TEST(SifDerivatives, CountAVariableThatAnElementUsesTwice) {
  std::string sketch = one_element("F|||X * Y");
  sketch.replace(sketch.find("V|E|Y||Y"), 8, "V|E|Y||X");
  const Problem problem = read_sketch(sketch).problem;
  EXPECT_THAT(gradient_at(problem, {3, 0}), ElementsAre(6, 0));
  EXPECT_THAT(hessian_values(problem, {3, 0}), ElementsAre(2));
}

TEST(SifDerivatives, AZeroMultiplierHidesAnInfiniteTerm) {
  const Problem problem =
      read_sketch(
          "NAME;VARIABLES;|X;GROUPS;E|C;ELEMENT TYPE;EV|ROOT|V;ELEMENT USES;T|E|ROOT;V|E|V||X;GROUP TYPE;GV|LOG|T;"
          "GROUP USES;T|C|LOG;E|C|E;QUADRATIC;|X|X|3.0;ENDATA;ELEMENTS;INDIVIDUALS;T|ROOT;F|||SQRT(V);ENDATA;"
          "GROUPS;INDIVIDUALS;T|LOG;F|||LOG(T);ENDATA")
          .problem;
  EXPECT_THAT(hessian_values(problem, {0}, 1, {0}), ElementsAre(3));
  EXPECT_FALSE(std::isfinite(hessian_values(problem, {0}, 1, {1})[0]));
}

TEST(SifDerivatives, AgreeWithDifferencesOnLongGroupsAndManyElements) {
  const Problem problem = read_sketch(mixed).problem;
  expect_right_derivatives(problem, problem.start);
}

TEST(SifThreads, ThatCallAtOnceGetTheSameBits) {
  const Problem problem = read_sketch(mixed).problem;
  const Doubles y(problem.constraint_bounds.size(), 0.5);
  std::vector<Doubles> points;
  std::vector<Doubles> expected;
  for (const double shift : {0.1, 0.2, 0.3, 0.4}) {
    points.emplace_back(problem.start.size(), shift);
    expected.push_back(hessian_values(problem, points.back(), 1, y));
  }
  std::atomic<int> differences = 0;
  std::vector<std::jthread> threads;
  for (std::size_t k = 0; k < points.size(); ++k) {
    threads.emplace_back([&, k, copy = problem] {
      for (int round = 0; round < full_or_small(200, 20); ++round)
        differences += hessian_values(copy, points[k], 1, y) != expected[k];
    });
  }
  threads.clear();
  EXPECT_EQ(differences, 0);
}

// A problem large enough to be split takes minutes to read in the unoptimised sanitizer build.
#ifdef NDEBUG
TEST(SifThreads, GiveTheBitsOfOneThread) {
  for (const char* file : {EIPA_SOURCE_DIR "/data/VANDERPOL.SIF", EIPA_SOURCE_DIR "/data/PURSUIT.SIF"}) {
    const auto evaluate = [&](Index threads) {
      const Problem problem = read(file, {.parameters = {{"N", "150001"}}, .threads = threads}).problem;
      Doubles x(problem.start.size());
      for (std::size_t k = 0; k < x.size(); ++k) x[k] = std::sin(static_cast<double>(k));
      const Doubles rows = constraints_at(problem, x);
      return std::vector{Doubles{problem.objective(x)}, gradient_at(problem, x), rows, jacobian_values(problem, x),
                         hessian_values(problem, x, 0.5, rows)};
    };
    const std::vector<Doubles> expected = evaluate(1);
    for (const Index threads : {2, 3}) EXPECT_TRUE(evaluate(threads) == expected) << file << threads;
  }
}

TEST(SifThreads, OfASolveGiveTheIteratesOfOne) {
  for (const char* file : {EIPA_SOURCE_DIR "/data/VANDERPOL.SIF", EIPA_SOURCE_DIR "/data/PURSUIT.SIF"}) {
    const Problem problem = read(file, {.parameters = {{"N", "8000"}}}).problem;
    const Result alone = solve(problem);
    const Result shared = solve(problem, {.threads = 3});
    ASSERT_TRUE(alone.solved()) << alone.message;
    EXPECT_TRUE(shared.x == alone.x && shared.y == alone.y) << file;
  }
}
#endif

TEST(SifThreads, MustBeAtLeastOne) { EXPECT_THROW(read_sketch(sized, {.threads = 0}), ReadError); }

TEST(SifCallbacks, RefuseAPointOfTheWrongLength) {
  EXPECT_THROW(read_sketch(sized).problem.objective(Doubles(2)), std::invalid_argument);
}

TEST(SifErrors, NameTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", ".SIF: expected a NAME card"},
      {"NAME;VARIABLES;|X", ":3: expected ENDATA"},
      {"NAME;VARIABLE", ":2: expected a section's keyword"},
      {"NAME;VARIABLES;\tX", ":3: a tab"},
      {"NAME;  IE N                   3", "columns seem shifted"},
      {"NAME; IE N         3", ":2: expected a number in columns 25-36"},
      {"NAME;RE|A||1.x", ":2: expected a number in columns 25-36, found '1.x'"},
      {"NAME;VARIABLES;|X;GROUPS;N|OBJ|Z|1.0", ":5: expected a declared variable, found 'Z'"},
      {"NAME;VARIABLES;X|X(I)", ":3: the integer parameter 'I' has no value"},
      {"NAME;IE|0||0;ID|A|0|1", ":3: the integer parameter 'A' comes from a division by zero"},
      {"NAME;RE|A||1D30;IR|B|A", "limit of 2147483647"},
      {"NAME;IE|1||1;DO|I|1||1;ENDATA", ":3: expected OD or ND"},
      {"NAME;IE|0||0;DO|I|0||0;DI|I|0;ND", ":3: expected a step other than 0"},
      {"NAME;RF|A|LOG|-1.0;VARIABLES;|X;START POINT;Z|S|X||A", ":6: expected a finite number"},
      {one_element("F|||X * (Y"), ":19: expected ')'"},
      {one_element("F|||X * Z"), "found 'Z'"},
      {one_element("F|||X .GT. Y"), "found a logical value"},
      {one_element("F|||T", "TEMPORARIES;R|T;"), "used before it is set"},
      {one_element("G|X||1.0"), "expected an F card"},
      {one_element("F|||MINE(X)", "TEMPORARIES;F|MINE;"), "Fortran routines"},
      {one_element("F|||MINE(X)") + ";      DOUBLE PRECISION FUNCTION MINE(X)", "appends Fortran routines"}};
  for (const auto& [sketch, message] : cases) EXPECT_THAT(error_of(sketch), HasSubstr(message)) << sketch;
}

TEST(SifErrors, NameABadParameter) {
  EXPECT_THAT(error_of(sized, {{{"shif", "1"}}}), AllOf(HasSubstr("'shif'"), HasSubstr("did you mean 'SHIFT'")));
  EXPECT_THAT(error_of(sized, {{{"N", "2.5"}}}), HasSubstr("N expects an integer, not '2.5'"));
  EXPECT_THAT(error_of(sized, {{{"SHIFT", "nan"}}}), HasSubstr("SHIFT expects a finite number, not 'nan'"));
}

TEST(SifErrors, NameTheLimit) {
  EXPECT_THAT(error_of(sized, {{{"N", "2000000000"}}}), HasSubstr("limit of 50000000 variables"));
  EXPECT_THAT(error_of("NAME;IE|1||1;IE|N||1000000;DO|I|1||N;DO|J|1||N;ND"), HasSubstr("steps in loops"));
  EXPECT_THAT(error_of("NAME;IE|1||1;IE|N||30000;VARIABLES;DO|I|1||N;X|X(I);ND;GROUPS;DO|I|1||N;XN|G|X(I)|1.0;ND;"
                       "GROUP TYPE;GV|SQ|T;GROUP USES;T|G|SQ;ENDATA;GROUPS;INDIVIDUALS;T|SQ;F|||T * T;ENDATA"),
              HasSubstr("Hessian entries"));
  std::string deep = "F|||(";
  for (int line = 0; line < 10; ++line) deep += ";F+|||" + std::string(40, '(');
  EXPECT_THAT(error_of(one_element(deep)), HasSubstr("depth"));
}

TEST(SifErrors, PointBackToAShiftedCard) {
  EXPECT_THAT(
      error_of("NAME;VARIABLES;   X1;BOUNDS;LO|SET|X1|1.0;ENDATA"),
      AllOf(HasSubstr(":5: expected a declared variable"), HasSubstr("line 3, where the columns seem shifted")));
  EXPECT_THAT(error_of("NAME;VARIABLES;|X2;BOUNDS;LO|SET|X1|1.0;ENDATA"), EndsWith("found 'X1'"));
}

TEST(SifErrors, BlameNoCorrectCard) {
  EXPECT_THAT(error_of(one_element("F|||W * X;F+|||+ 2.0 * X * X + 3.0 * Y")), EndsWith("found 'W'"));
  EXPECT_THAT(error_of(one_element("A|POS||X .GT. 0.0;E|POS|V|2.0 * X * X + 3.0 * Y;F|||W", "TEMPORARIES;L|POS;R|V;")),
              EndsWith("found 'W'"));
  EXPECT_THAT(error_of("NAME;RE|A||0.3333333333333;VARIABLES;|X2;BOUNDS;LO|SET|X1|1.0;ENDATA"), EndsWith("found 'X1'"));
}

TEST(SifErrors, TextOutsideItsFieldGetsANotice) {
  EXPECT_THAT(read_sketch("NAME;RE|A||2.5000000E-01;VARIABLES;|X;ENDATA").notices,
              Contains(HasSubstr(":2: '2.5000000E-01' runs past column 36")));
  EXPECT_THAT(read_sketch("NAME; RE A                  -1.0;VARIABLES;|X;ENDATA").notices,
              Contains(HasSubstr("'-' is ignored")));
}

}  // namespace
}  // namespace eipa::sif
