// `eipa verify`: its two kinds of solution files, and its exit codes.
#include <nlohmann/json.hpp>
#include <string>

#include "apps/nl_file.hpp"
#include "apps/program_test.hpp"

namespace eipa::test {
namespace {

using VerifyCommand = FolderTest;

/// As a solver of AMPL's writes it for `text_model`.
std::string sol_file(const std::string& dual, const std::string& x) {
  return std::string("Another solver: done\n\nOptions\n3\n1\n1\n0\n1\n") + (dual.empty() ? "0" : "1") + "\n3\n3\n" +
         dual + x + "objno 0 0\n";
}

TEST_F(VerifyCommand, PassesASolutionFileWithTheParametersThatItRecords) {
  ASSERT_EQ(run_eipa({"solve", oscillator, "-p", "N=7", "--solution", path("x.json")}).exit_code, 0);
  const Outcome outcome = run_eipa({"verify", oscillator, path("x.json")});
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("passes as solved"));
  EXPECT_THAT(outcome.out, HasSubstr("objective error"));
  expect_refusal(run_eipa({"verify", oscillator, path("x.json"), "-p", "N=8"}), "entries, but the problem has");
}

// Moving x2 off its bound by 0.5 costs 1.
TEST_F(VerifyCommand, RefusesAWrongPointAndEstimatesItsError) {
  const std::string file = write("model.nl", text_model());
  EXPECT_EQ(run_eipa({"verify", file, write("right.json", R"({"x": [1, 2.5, 2]})")}).exit_code, 0);
  const std::string wrong = write("wrong.json", R"({"x": [1, 2.5, 2.5], "y": [1], "zl": [0, 0, 2], "zu": [3, 0, 0]})");
  const Outcome outcome = run_eipa({"verify", file, wrong, "--json"});
  EXPECT_EQ(outcome.exit_code, 1);
  const nlohmann::json report = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(report["passed"], false);
  EXPECT_EQ(report["checks"]["constraints"]["holds"], true);
  EXPECT_EQ(report["checks"]["complementarity"]["holds"], false);
  EXPECT_NEAR(report["objective_error"].get<double>(), 1, 1e-6);
}

TEST_F(VerifyCommand, ReadsSolFilesWithAmplsSigns) {
  const std::string file = write("model.nl", text_model());
  const std::string maximised = write("maximised.nl", maximised_model());
  const auto code = [&](const std::string& model, const std::string& text) {
    return run_eipa({"verify", model, write("other.sol", text)}).exit_code;
  };
  EXPECT_EQ(code(file, sol_file("-1\n", "1\n2.5\n2\n")), 0);
  EXPECT_EQ(code(maximised, sol_file("1\n", "1\n2.5\n2\n")), 0);
  EXPECT_EQ(code(file, sol_file("", "1\n2.5\n2\n")), 0);
  EXPECT_EQ(code(file, sol_file("1\n", "1\n2.5\n2\n")), 1);
  EXPECT_EQ(code(file, sol_file("-1\n", "1\n2.4\n2\n")), 1);
  ASSERT_EQ(run_eipa({file, "-AMPL"}).exit_code, 0);
  EXPECT_EQ(run_eipa({"verify", file, path("model.sol")}).exit_code, 0);
}

TEST_F(VerifyCommand, ReadsABinarySolFile) {
  const std::string file = write("model.nl", read_file(EIPA_SOURCE_DIR "/tests/fuzz/nl/seeds/square_binary.nl"));
  ASSERT_EQ(run_eipa({file, "-AMPL"}).exit_code, 0);
  const std::string bytes = read_file(path("model.sol"));
  ASSERT_EQ(bytes.substr(4, 6), "binary");
  EXPECT_EQ(run_eipa({"verify", file, path("model.sol")}).exit_code, 0);
  expect_refusal(run_eipa({"verify", file, write("cut.sol", bytes.substr(0, bytes.find("Options") + 20))}),
                 "cut short");
}

TEST_F(VerifyCommand, ReadsFilesAsWindowsSavesThem) {
  const std::string file = write("model.nl", text_model());
  EXPECT_EQ(run_eipa({"verify", file, write("x.SOL", windows_utf16(sol_file("-1\n", "1\n2.5\n2\n")))}).exit_code, 0);
  EXPECT_EQ(run_eipa({"verify", file, write("x.json", windows_utf16("{\"x\": [1, 2.5, 2]}\n"))}).exit_code, 0);
}

TEST_F(VerifyCommand, NamesWhatIsWrongWithItsInput) {
  const std::string file = write("model.nl", text_model());
  const auto refuses = [&](const char* name, const std::string& text, const std::string& cause) {
    expect_refusal(run_eipa({"verify", file, write(name, text)}), cause);
  };
  expect_refusal(run_eipa({"verify", file, path("absent.json")}), "absent.json");
  refuses("x.json", "{\"x\": [1,\n 2.5", "line 2");
  refuses("x.json", R"({"x": [1, "two", 2]})", R"(entry 1 of "x" must be a number)");
  refuses("x.json", R"({"x": [1, null, 2]})", "x is nan for variable 1");
  refuses("x.json", R"({"x": []})", "there is no point");
  refuses("x.json", R"({"format_version": 2, "x": [1, 2.5, 2]})", "later release");
  refuses("x.sol", sol_file("-1\n", "1\n"), "x.sol:14: expected a number");
  refuses("x.sol", sol_file("-1\n", "1\n2,5\n2\n"), "x.sol:14: expected a number, and found '2,5'");
  refuses("x.sol", changed("2\nobjno 0 0\n", "2", sol_file("", "1\n2.5\n2\n")), "cut short");
  refuses("x.sol", changed("3\n3\n", "3\n2\n", sol_file("", "1\n2.5\n")), "values for 2 of the 3 variables");
  refuses("x.sol", changed("3\n3\n", "2\n2\n", sol_file("", "1\n2.5\n")), "is for 2 variables and 1 constraints");
  expect_refusal(run_eipa({"verify", path("x.json"), file}), "the problem comes first");
  expect_refusal(run_eipa({"verify", oscillator, path("x.sol")}), "goes with a .nl file");
  write("model.col", "a\nb\nc\n");
  refuses("x.json", R"({"x": [2.5, 1, 2], "variable_names": ["b", "a", "c"]})",
          "variable 0 is b there, but a in the problem");
}

}  // namespace
}  // namespace eipa::test
