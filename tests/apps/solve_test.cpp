#include <nlohmann/json.hpp>
#include <string>

#include "apps/program_test.hpp"

namespace eipa::test {
namespace {

using Json = nlohmann::ordered_json;
using Solve = FolderTest;

// Minimise 3a + b subject to a + b = 2, with a >= 0.5 and b >= 0. The optimum is (0.5, 1.5).
constexpr const char* linear_program = R"(NAME          LINEAR
VARIABLES
    APPLES
    BEANS
GROUPS
 N  COST      APPLES    3.0            BEANS     1.0
 E  TOTAL     APPLES    1.0            BEANS     1.0
CONSTANTS
    LINEAR    TOTAL     2.0
BOUNDS
 LO LINEAR    APPLES    0.5
ENDATA
)";

TEST_F(Solve, JsonIsOneObjectWithTheDocumentedKeys) {
  const Outcome outcome = run_eipa({"solve", "-p", "N=20", oscillator, "--step", "sparse_qr", "--json"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const Json result = Json::parse(outcome.out);

  std::string keys;
  const std::string manual = read_file(EIPA_SOURCE_DIR "/docs/cli.md");
  for (const auto& item : result.items()) {
    keys += item.key() + ' ';
    EXPECT_NE(manual.find('`' + item.key() + '`'), std::string::npos) << item.key();
  }
  EXPECT_EQ(keys,
            "name parameters n m status objective violation stationarity curvature iterations evaluations seconds "
            "evaluation_seconds peak_mb step qr_factorizations cholmod_factorizations lanczos_products cg_products "
            "version message complementarity attempts objective_error notices ");
  EXPECT_EQ(result["name"], "VANDERPOL");
  EXPECT_EQ(result["parameters"], "N=20");
  EXPECT_EQ(result["n"], 63);
  EXPECT_EQ(result["m"], 40);
  EXPECT_EQ(result["status"], "solved");
  EXPECT_EQ(result["step"], "sparse_qr");
  EXPECT_NEAR(result["objective"].get<double>(), 2.91694229, 1e-6);  // From SciPy's SLSQP.
  EXPECT_GT(result["qr_factorizations"], 0);
  EXPECT_GT(result["peak_mb"], 1);
}

TEST_F(Solve, TheDemoProblemIsSolvedAtItsSmallestSizes) {
  for (const char* size : {"N=1", "N=2", "N=3"}) {
    const Outcome outcome = run_eipa({"solve", oscillator, "-p", size});
    EXPECT_EQ(outcome.exit_code, 0) << outcome.out << outcome.err;
  }
}

TEST_F(Solve, LogsToStandardOutputUnlessQuiet) {
  const Outcome logged = run_eipa({"solve", oscillator, "-p", "N=10"});
  EXPECT_EQ(logged.exit_code, 0);
  EXPECT_THAT(logged.out, AllOf(HasSubstr("VANDERPOL with N=10"), HasSubstr("objective"), HasSubstr("solved")));
  EXPECT_EQ(logged.err, "");

  const Outcome quiet = run_eipa({"solve", oscillator, "-p", "N=10", "--quiet"});
  EXPECT_EQ(quiet.exit_code, 0);
  EXPECT_EQ(quiet.out + quiet.err, "");
}

TEST_F(Solve, TheSummaryOfASmallProblemShowsItsAnswer) {
  const std::string file = write("linear.SIF", linear_program);
  const std::string log = run_eipa({"solve", file}).out;
  EXPECT_THAT(log, HasSubstr("1 equality"));
  EXPECT_THAT(log, ContainsRegex(R"(answer +APPLES += 0\.(5|49).*BEANS += 1\.(5|49))"));
  EXPECT_THAT(run_eipa({"solve", file, "--iteration-limit", "0"}).out,
              AllOf(HasSubstr("\nunsolved at "), Not(HasSubstr("\nanswer"))));
}

TEST_F(Solve, TheSummaryOfALargeProblemSaysWhereItsAnswerGoes) {
  EXPECT_THAT(run_eipa({"solve", oscillator, "-p", "N=10"}).out, HasSubstr("add --solution OUT.json for the 33 "));
  EXPECT_THAT(run_eipa({"solve", oscillator, "-p", "N=10", "--solution", write("x.json", "")}).out,
              HasSubstr("written to " + path("x.json")));
}

TEST_F(Solve, AnUnsolvedProblemExitsWithOneAndSaysWhyEvenIfQuiet) {
  const Outcome outcome = run_eipa({"solve", oscillator, "--iteration-limit", "1", "--quiet"});
  EXPECT_EQ(outcome.exit_code, 1);
  EXPECT_THAT(outcome.err, HasSubstr("iteration_limit"));
}

TEST_F(Solve, TheLastOfRepeatedValuesApplies) {
  const Json result = Json::parse(run_eipa({"solve", oscillator, "-p", "N=5", "-p", "N=9", "--iteration-limit=50",
                                            "--iteration-limit", "1", "--json"})
                                      .out);
  EXPECT_EQ(result["parameters"], "N=9");
  EXPECT_EQ(result["n"], 30);
  EXPECT_EQ(result["iterations"], 1);
}

TEST_F(Solve, AbsentNumbersAreNull) {
  std::string crossed_bounds = linear_program;
  crossed_bounds.insert(crossed_bounds.find("ENDATA"), " UP LINEAR    APPLES    0.25\n");
  const Outcome outcome = run_eipa({"solve", write("crossed.SIF", crossed_bounds), "--json"});
  EXPECT_EQ(outcome.exit_code, 1);
  const Json result = Json::parse(outcome.out);
  EXPECT_EQ(result["status"], "invalid_problem");
  EXPECT_TRUE(result["objective"].is_null());
  EXPECT_TRUE(result["curvature"].is_null());
}

TEST_F(Solve, AFileNameThatIsNotUtf8StillGivesJson) {
  const Outcome outcome = run_eipa({"solve", write("caf\xE9 \"2\".v1.sif", linear_program), "--json"});
  EXPECT_EQ(Json::parse(outcome.out)["name"], "caf\uFFFD \"2\".v1");
}

TEST_F(Solve, NoticesGoToStandardError) {
  std::string with_integer = linear_program;
  with_integer.insert(with_integer.find("\nGROUPS"), "     'INTEGER'");
  const Outcome outcome = run_eipa({"solve", write("integer.SIF", with_integer), "--json"});
  EXPECT_EQ(Json::parse(outcome.out)["status"], "solved");
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("notice"), HasSubstr("integer")));
}

}  // namespace
}  // namespace eipa::test
