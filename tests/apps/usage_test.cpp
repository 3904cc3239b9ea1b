#include <algorithm>
#include <string>

#include "apps/program_test.hpp"
#include "eipa/eipa.hpp"

namespace eipa::test {
namespace {

using Usage = FolderTest;

TEST_F(Usage, PrintsTheLibrarysVersion) {
  const Outcome outcome = run_eipa({"--version"});
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_EQ(outcome.out, "eipa " + std::string(version()) + "\n");
}

TEST_F(Usage, HelpListsTheCommands) {
  const Outcome outcome = run_eipa({"--help"});
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("  solve "), HasSubstr("  inspect "), HasSubstr("  options ")));
}

TEST_F(Usage, EveryOptionIsExplainedAndIsAFlagThatTakesItsDefault) {
  const std::string help = run_eipa({"solve", "--help"}).out;
  const std::string reference = run_eipa({"options"}).out;
  std::vector<std::string> arguments{"solve", oscillator, "-p", "N=5"};
  for (const OptionDescription& option : describe_options()) {
    std::string flag = "--" + option.name;
    std::replace(flag.begin(), flag.end(), '_', '-');
    EXPECT_THAT(help, HasSubstr(flag + " VALUE"));
    EXPECT_THAT(reference, HasSubstr(option.name + " (" + flag + ")"));
    arguments.insert(arguments.end(), {flag, option.default_value});
  }
  const Outcome outcome = run_eipa(arguments);
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
}

TEST_F(Usage, TheOptionsPageIsCurrent) {
  const Outcome outcome = run_eipa({"options", "--markdown"});
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_EQ(read_file(EIPA_SOURCE_DIR "/docs/options.md"), outcome.out) << "Run ./dev docs.";
}

TEST_F(Usage, NamesWhatIsMissingOrLeftOver) {
  expect_refusal(run_eipa({}), "a command is needed");
  expect_refusal(run_eipa({"solve"}), "FILE is required");
  expect_refusal(run_eipa({"solve", oscillator, "--step"}), "--step");
  expect_refusal(run_eipa({"solve", oscillator, "second.SIF"}), "second.SIF");
}

TEST_F(Usage, OffersTheNearestName) {
  expect_refusal(run_eipa({"slove", oscillator, "--json"}), "unknown command slove; the nearest is solve");
  expect_refusal(run_eipa({"--verison"}), "the nearest is --version");
  expect_refusal(run_eipa({"solve", oscillator, "--time_limit", "5"}), "the nearest is --time-limit");
  expect_refusal(run_eipa({"solve", "--tolerence=1e-6"}), "unknown flag --tolerence; the nearest is --tolerance");
  expect_refusal(run_eipa({"inspect", "--jsno", oscillator}), "the nearest is --json");
}

TEST_F(Usage, KnowsWhatOtherSolversCallAFlag) {
  expect_refusal(run_eipa({"solve", oscillator, "--tol", "1e-6"}), "unknown flag --tol; use --tolerance\n");
  expect_refusal(run_eipa({"solve", oscillator, "--max-iter=5"}), "unknown flag --max-iter; use --iteration-limit\n");
  expect_refusal(run_eipa({"solve", oscillator, "--out", "x.json"}), "use --solution\n");
  expect_refusal(run_eipa({"solve", oscillator, "max_iter=5"}), "write --iteration-limit 5\n");
  expect_refusal(run_eipa({"solve", oscillator, "N=5"}), "write -p N=5\n");
  expect_refusal(run_eipa({"solve", oscillator, "--ma57-pivtol", "1"}), "does not apply to eipa\n");
}

TEST_F(Usage, OffersNothingFarFetched) {
  expect_refusal(run_eipa({"solve", oscillator, "--colour"}), "unknown flag --colour\n");
}

TEST_F(Usage, PointsToTheRightCommand) {
  expect_refusal(run_eipa({"model.nl"}), "try `eipa solve model.nl`");
  expect_refusal(run_eipa({"my grid.m.gz"}), "try `eipa solve 'my grid.m.gz'`");
  expect_refusal(run_eipa({path("")}), "try `eipa batch ");
  expect_refusal(run_eipa({"solve", path("")}), "which `eipa batch` takes");
  expect_refusal(ChildProcess(EIPA_OPF_PROGRAM, {oscillator}).wait(), "`eipa solve` reads it");
  expect_refusal(run_eipa({"--json", "solve", oscillator}), "it goes after the command solve, verify or inspect");
}

TEST_F(Usage, RefusesAValueOutsideItsOptionsRange) {
  expect_refusal(run_eipa({"solve", oscillator, "--tolerance", "-1"}), "tolerance");
  expect_refusal(run_eipa({"solve", oscillator, "--step", "sparse"}), "sparse_qr");
}

TEST_F(Usage, AnOptionFileHasNoEqualsSigns) {
  for (const char* line : {"max_iter=3", "max_iter = 3"}) {
    expect_refusal(run_eipa({"solve", oscillator, "--option-file", write("a.opt", line)}),
                   "a.opt:1: write an option as");
  }
}

TEST_F(Usage, RefusesABadParameter) {
  for (const char* assignment : {"N", "N=", "=5"}) {
    expect_refusal(run_eipa({"solve", oscillator, "-p", assignment}), "NAME=VALUE");
  }
  expect_refusal(run_eipa({"solve", oscillator, "-p", "STEPS=5"}), "STEPS");
}

TEST_F(Usage, RefusesAFileThatItCannotRead) {
  for (const char* command : {"solve", "inspect"}) {
    expect_refusal(run_eipa({command, path("absent.SIF"), "--json"}), "absent.SIF: No such file");
    expect_refusal(run_eipa({command, path("")}), "it is a folder");
    expect_refusal(run_eipa({command, write("notes.txt", "")}), "ends in .SIF");
    expect_refusal(run_eipa({command, write("prose.SIF", "This is no problem.\n")}), "prose.SIF");
  }
}

TEST_F(Usage, ReportsOutputThatWasLost) {
  expect_refusal(ChildProcess("/bin/sh", {"-c", R"("$0" options >/dev/full)", EIPA_PROGRAM}).wait(),
                 "cannot write to standard output");
}

}  // namespace
}  // namespace eipa::test
