#include <string>

#include "apps/program_test.hpp"

namespace eipa::test {
namespace {

class Profile : public FolderTest {
 protected:
  std::string results(std::string_view name, const std::string& rows) const {
    return write(name, "name,parameters,status,violation,seconds,iterations\n" + rows);
  }
  [[nodiscard]] std::string svg() const { return path("out.svg"); }
  [[nodiscard]] std::string first() const {
    return results("first.csv", "A,N=1,solved,0,1,0\nA,N=2,acceptable,1e-5,1,3\nB,,solved,0,1,1\nC,,crashed,,,\n");
  }
};

TEST_F(Profile, ComparesOnTheProblemsThatBothSolve) {
  // B breaks its constraints, so it is unsolved whatever its status.
  const std::string second = results("second.csv", "B,,solved,1,1,1\nA,N=2,solved,0,8,1\nA,N=1,solved,0,0.5,0\n");
  const Outcome by_time = run_eipa({"profile", first(), second, "--out", svg()});
  ASSERT_EQ(by_time.exit_code, 0) << by_time.err;
  EXPECT_THAT(by_time.out, ContainsRegex("first +3 of 4 +2 +1.000 +3\n"));
  EXPECT_THAT(by_time.out, ContainsRegex("second +2 of 4 +1 +2.000 +2\n"));
  EXPECT_THAT(by_time.err, HasSubstr("second has no row for 1 of the 4 problems"));
  // A quarter of the problems at the factor 1, and half at the factor 8.
  EXPECT_THAT(read_file(svg()), HasSubstr("M70.0 305.0H603.3V220.0H630.0"));

  const Outcome by_iterations = run_eipa({"profile", first(), second, "--out", svg(), "--measure", "iterations"});
  EXPECT_THAT(by_iterations.out, ContainsRegex("second +2 of 4 +2 +0.707 +2\n"));
}

TEST_F(Profile, ReadsAFileThatASpreadsheetSaved) {
  const std::string saved = write("saved.csv", "Seconds;Status;Name;Violation\r\n0,25;solved;B;1,00E-09\r\n;;;\r\n");
  EXPECT_THAT(run_eipa({"profile", first(), saved, "--out", svg()}).out, ContainsRegex("saved +1 of 4 +1 +0.250"));
}

TEST_F(Profile, EscapesNamesAndDrawsASolverThatSolvedNothing) {
  const Outcome outcome = run_eipa({"profile", results("a<b>&c.csv", "A,,crashed,,,\n"), "--out", svg()});
  EXPECT_THAT(outcome.out, ContainsRegex("0 of 1 +0 +- +0\n"));
  EXPECT_THAT(read_file(svg()), HasSubstr("a&lt;b&gt;&amp;c (0 solved)"));
  EXPECT_THAT(read_file(svg()), HasSubstr("M70.0 390.0H630.0"));
}

TEST_F(Profile, TheLegendSaysWhichCurvesAreEipas) {
  const std::string row = "A,,solved,0,1,1\n";
  run_eipa({"profile", results("auto.csv", row), results("sparse_qr:threads=2.csv", row), results("ipopt.csv", row),
            "--out", svg()});
  for (const std::string name : {"eipa", "eipa, sparse_qr, threads=2", "ipopt"}) {
    EXPECT_THAT(read_file(svg()), HasSubstr('>' + name + " (1 solved)"));
  }
}

TEST_F(Profile, PointsOutAnUnknownStatus) {
  const Outcome outcome = run_eipa({"profile", results("a.csv", "A,,optimal,0,1,1\n"), "--out", svg()});
  EXPECT_THAT(outcome.out, HasSubstr("0 of 1"));
  EXPECT_THAT(outcome.err, HasSubstr("a.csv:2: the status \"optimal\" is unknown"));
}

TEST_F(Profile, RefusesBadInputAndNamesTheCause) {
  const auto profile = [&](const std::string& file) { return run_eipa({"profile", first(), file, "--out", svg()}); };
  expect_refusal(profile(path("absent.csv")), "absent.csv: No such file");
  expect_refusal(profile(write("b.csv", "")), "b.csv: the file is empty");
  expect_refusal(profile(results("b.csv", "")), "b.csv: there are no rows");
  expect_refusal(profile(write("b.csv", "name,status,violation\nA,solved,0\n")), "no column \"seconds\"");
  expect_refusal(profile(results("b.csv", "A,,solved,0,,1\n")), "b.csv:2: seconds is \"\"");
  expect_refusal(profile(results("b.csv", "A,,crashed\nA,,crashed\n")), "b.csv:3: a second row for A");
  expect_refusal(run_eipa({"profile", first(), "--out", svg(), "--measure", "joules"}), "joules");
  expect_refusal(run_eipa({"profile", first()}), "--out");
  expect_refusal(run_eipa({"profile", first(), "--out", first()}), "names a results file");
  EXPECT_FALSE(std::filesystem::exists(svg()));
}

}  // namespace
}  // namespace eipa::test
