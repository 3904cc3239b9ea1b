#include <cmath>
#include <nlohmann/json.hpp>
#include <string>

#include "apps/program_test.hpp"

namespace eipa::test {
namespace {

using Json = nlohmann::ordered_json;
using Inspect = FolderTest;

// The objective is 1/x + 1/y, from x = y = START. Two constraints ask for 3·BIG·x <= 0 and 4·BIG·y <= 0.
constexpr const char* reciprocals = R"(NAME          RECIP
 RE START               1.0            $-PARAMETER
 RE BIG                 1.0            $-PARAMETER
 RM 3BIG      BIG       3.0
 RM 4BIG      BIG       4.0
VARIABLES
    X
    Y
GROUPS
 N  COST
 ZL FIRST     X                        3BIG
 ZL SECOND    Y                        4BIG
START POINT
 Z  RECIP     X                        START
 Z  RECIP     Y                        START
ELEMENT TYPE
 EV INVERSE   Z
ELEMENT USES
 T  EX        INVERSE
 V  EX        Z                        X
 T  EY        INVERSE
 V  EY        Z                        Y
GROUP USES
 E  COST      EX                       EY
ENDATA
ELEMENTS      RECIP
INDIVIDUALS
 T  INVERSE
 F                      1.0 / Z
 G  Z                   - 1.0 / Z ** 2
 H  Z         Z         2.0 / Z ** 3
ENDATA
)";

Json inspect(const std::string& file, const std::string& assignment) {
  const Outcome outcome = run_eipa({"inspect", file, "-p", assignment, "--json"});
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  return Json::parse(outcome.out);
}

TEST_F(Inspect, MatchesTheOscillatorWorkedOutByHand) {
  // With one interval, h/2 = 2.5. The start has x(0) = 1 and all else 0.
  Json found = inspect(oscillator, "N=1");
  EXPECT_EQ(found["name"], "VANDERPOL");
  EXPECT_EQ(found["parameters"].dump(), R"({"N":1})");
  EXPECT_EQ(found["n"], 6);
  EXPECT_EQ(found["m"], 2);
  EXPECT_EQ(found["equalities"], 2);
  EXPECT_EQ(found["lower_bounds"], 4);
  EXPECT_EQ(found["upper_bounds"], 4);
  EXPECT_EQ(found["jacobian_nonzeros"], 10);
  EXPECT_EQ(found["hessian_nonzeros"], 8);
  EXPECT_DOUBLE_EQ(found["objective"].get<double>(), 2.5);
  EXPECT_DOUBLE_EQ(found["gradient_norm"].get<double>(), 5);
  EXPECT_DOUBLE_EQ(found["violation_norm"].get<double>(), std::hypot(1, 2.5));
  // The rows are (-1, -2.5, 0, 1, -2.5, 0) and (2.5, -1, -2.5, 2.5, -1.5, -2.5).
  EXPECT_DOUBLE_EQ(found["jacobian_norm"].get<double>(), std::sqrt(14.5 + 28.25));
  // Six 5s on the diagonal, and one on each side of it at x(0), v(0).
  EXPECT_DOUBLE_EQ(found["hessian_norm"].get<double>(), 5 * std::sqrt(8));
}

TEST_F(Inspect, NormsNeitherOverflowNorUnderflow) {
  const std::string file = write("recip.SIF", reciprocals);
  for (const std::string big : {"1e200", "1e-200"}) {
    Json found = inspect(file, "BIG=" + big);
    EXPECT_DOUBLE_EQ(found["jacobian_norm"].get<double>(), 5 * std::stod(big));
    EXPECT_DOUBLE_EQ(found["violation_norm"].get<double>(), 5 * std::stod(big));
  }
}

TEST_F(Inspect, SatisfiedInequalitiesAndVariableBoundsAreNoViolation) {
  Json found = inspect(write("recip.SIF", reciprocals), "START=-2");
  EXPECT_EQ(found["equalities"], 0);
  EXPECT_EQ(found["objective"], -1.0);
  EXPECT_EQ(found["violation_norm"], 0.0);
}

TEST_F(Inspect, ValuesThatAreNotFiniteAreNull) {
  const std::string file = write("recip.SIF", reciprocals);
  const Json found = inspect(file, "START=0");
  for (const char* key : {"objective", "gradient_norm", "hessian_norm"}) EXPECT_TRUE(found.at(key).is_null()) << key;
  EXPECT_EQ(found.at("jacobian_norm"), 5.0);
  EXPECT_THAT(run_eipa({"inspect", file, "-p", "START=0"}).out, ContainsRegex("objective +not finite"));
}

TEST_F(Inspect, HasATextForm) {
  const Outcome outcome = run_eipa({"inspect", oscillator, "-p", "N=1"});
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_THAT(outcome.out, AllOf(ContainsRegex("variables +6 "), HasSubstr("2 (equalities: 2)"),
                                 ContainsRegex("N +1 .integer."), ContainsRegex("objective +2.5\n")));
}

}  // namespace
}  // namespace eipa::test
