#include <algorithm>
#include <csignal>

#include "apps/batch_fixture.hpp"

namespace eipa::test {
namespace {

namespace fs = std::filesystem;

TEST_F(Batch, SolvesAFolderInOrderAndCountsTheStatuses) {
  problem("b.sif");
  problem("A.SIF");
  write("notes.txt", "no problem");
  const Outcome outcome = run({path("")});
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_THAT(outcome.out, StartsWith("[1/2] A: solved"));
  EXPECT_THAT(outcome.out, HasSubstr("out.csv: 2 solved\n"));
  EXPECT_THAT(column("name"), ElementsAre("A", "b"));
}

TEST_F(Batch, ReadsAListAsAWindowsEditorSavesIt) {
  problem("two words.SIF");
  problem("no #1.SIF");
  problem("more/below.SIF");
  const std::string list = "# sizes\ntwo words.SIF N=5  \n\n\"no #1.SIF\"\tN=6 # small\nmore\\below.SIF N=7";
  EXPECT_EQ(run({"--list", write("list.txt", windows_utf16(list))}).exit_code, 0);
  EXPECT_THAT(column("name"), ElementsAre("two words", "no #1", "below"));
  EXPECT_THAT(column("parameters"), ElementsAre("N=5", "N=6", "N=7"));
  EXPECT_THAT(column("status"), ElementsAre("solved", "solved", "solved"));
}

TEST_F(Batch, AListFindsAnAccentedNameInEachEncodingWhateverItsOtherLinesHold) {
  problem("é.SIF");
  problem("\xFC.SIF");
  for (const std::string& list : {std::string("é.SIF\n\xFC.SIF\n"), std::string("\xE9.SIF\r\xFC.SIF"),
                                  std::string("\xEF\xBB\xBFé.SIF # \xFF\r\n\xFC.SIF")}) {
    fs::remove(out());
    run({"--list", write("list.txt", list)});
    EXPECT_THAT(column("name"), ElementsAre("é", "ü")) << list;
    EXPECT_THAT(column("status"), ElementsAre("solved", "solved")) << list;
  }
}

TEST_F(Batch, RefusesBadUsageBeforeItCreatesTheFile) {
  expect_refusal(run({"--list", write("list.txt", "A.SIF\nB.SIF N\n")}), "list.txt:2: a parameter is given as");
  expect_refusal(run({"--list", path("absent.txt")}), "cannot read the list");
  expect_refusal(run({}), "no problem is given");
  expect_refusal(run({oscillator, "--shard", "0/2"}), "I from 1 to N");
  expect_refusal(run({oscillator, "--jobs", "0"}), "--jobs takes");
  expect_refusal(run({oscillator, problem("VANDERPOL.sif")}), "would share the row VANDERPOL");
  EXPECT_FALSE(fs::exists(out()));
}

TEST_F(Batch, RunsARepeatedProblemOnce) {
  EXPECT_THAT(run({oscillator, oscillator}).err, HasSubstr("VANDERPOL is given more than once"));
  EXPECT_THAT(column("name"), ElementsAre("VANDERPOL"));
}

TEST_F(Batch, AnUnreadableFileCostsOneRow) {
  EXPECT_EQ(run({write("BAD.SIF", "nonsense\n"), path("ABSENT.SIF"), oscillator}).exit_code, 0);
  EXPECT_THAT(column("status"), ElementsAre("read_error", "read_error", "solved"));
  EXPECT_THAT(column("message").at(0), HasSubstr("BAD.SIF"));
  EXPECT_EQ(column("iterations").at(0), "");
}

TEST_F(Batch, ACrashCostsOneRow) {
  ChildProcess batch(EIPA_PROGRAM, command({hanging_problem("CRASH.SIF"), oscillator}));
  kill(wait_for_child_of(batch), SIGKILL);
  EXPECT_EQ(batch.wait().exit_code, 0);
  EXPECT_THAT(column("status"), ElementsAre("crashed", "solved"));
  EXPECT_THAT(column("message").at(0), HasSubstr("signal 9"));
}

TEST_F(Batch, AHangCostsOneRow) {
  EXPECT_EQ(run({hanging_problem("HANG.SIF"), path("ABSENT.SIF"), "--time-limit", "0.01"}).exit_code, 0);
  EXPECT_THAT(column("status"), ElementsAre("time_limit", "read_error"));
  EXPECT_THAT(column("message").at(0), HasSubstr("while reading"));
}

TEST_F(Batch, TheMemoryLimitCostsOneRow) {
  problem("A.SIF");
  // A sanitized program holds over 100 MB before it reads anything.
  EXPECT_EQ(run({"--list", write("tiny.txt", "A.SIF N=5\n")}).exit_code, 0);
  const double limit = std::stod(column("peak_mb").at(0)) + 50;
  fs::remove(out());
  const std::string list = write("list.txt", "A.SIF N=500000\nA.SIF N=5\n");
  EXPECT_EQ(run({"--list", list, "--memory-limit", std::to_string(limit)}).exit_code, 0);
  EXPECT_THAT(column("status"), ElementsAre("out_of_memory", "solved"));
  EXPECT_GT(std::stod(column("peak_mb").at(0)), limit);
  EXPECT_LT(std::stod(column("peak_mb").at(1)), limit);
}

TEST_F(Batch, ShardsTogetherEqualTheWholeRun) {
  problem("A.SIF");
  const std::string list = write("list.txt", "A.SIF N=5\nA.SIF N=6\nA.SIF N=7\nA.SIF N=8\nA.SIF N=9\n");
  const auto add_rows = [&](std::vector<std::string> arguments, std::vector<std::string>& rows) {
    fs::remove(out());
    EXPECT_EQ(run(std::move(arguments)).exit_code, 0);
    const std::vector<std::string> parameters = column("parameters");
    for (std::size_t k = 0; k < parameters.size(); ++k) rows.push_back(parameters[k] + ' ' + column("objective")[k]);
  };
  std::vector<std::string> whole;
  std::vector<std::string> joined;
  add_rows({"--list", list, "--jobs", "3"}, whole);
  for (const char* shard : {"1/3", "2/3", "3/3"}) add_rows({"--list", list, "--shard", shard}, joined);
  EXPECT_EQ(whole.size(), 5U);
  EXPECT_THAT(joined, testing::UnorderedElementsAreArray(whole));
}

TEST_F(Batch, AControlCharacterInANameStaysText) {
  const Outcome outcome = run({problem("red\x1b[31m\xC2\x9B.SIF")});
  EXPECT_THAT(outcome.out, HasSubstr(R"(red\u001b[31m\u009b: solved)"));
  EXPECT_THAT(column("name"), ElementsAre("red\x1b[31m\xC2\x9B"));
}

TEST_F(Batch, ARowTellsOfIntegersThatAreRefusedOrRelaxed) {
  const std::string file = write("A.mps", "NAME\nROWS\n N C\nCOLUMNS\n X C 1\nBOUNDS\n BV B X\nENDATA\n");
  run({file});
  EXPECT_THAT(column("message"), ElementsAre(HasSubstr("A.mps:7: eipa cannot keep variables integer")));
  fs::remove(out());
  run({file, "--relax-integrality"});
  EXPECT_THAT(column("status"), ElementsAre("solved"));
  EXPECT_THAT(column("notices"), ElementsAre(HasSubstr("treated as continuous")));
}

}  // namespace
}  // namespace eipa::test
