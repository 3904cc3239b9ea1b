// A results file outlives signals, editors and spreadsheets, and is never mixed up with another experiment.

#include <algorithm>
#include <csignal>

#include "apps/batch_fixture.hpp"

namespace eipa::test {
namespace {

namespace fs = std::filesystem;

TEST_F(Batch, ResumesAfterASignalAndLeavesNoChild) {
  for (const int signal : {SIGKILL, SIGINT, SIGTERM}) {
    SCOPED_TRACE(signal);
    fs::remove(out());
    fs::remove(path("B.SIF"));
    ChildProcess batch(EIPA_PROGRAM, command({problem("A.SIF"), hanging_problem("B.SIF"), problem("C.SIF")}));
    ASSERT_THAT(batch.read_line().value_or(""), HasSubstr("A: solved"));
    const pid_t child = wait_for_child_of(batch);
    expect_refusal(run({oscillator, "--resume"}), "another batch is writing");
    batch.send(signal);
    EXPECT_EQ(batch.wait().signal, signal);
    EXPECT_TRUE(comes_to_an_end(child));
    EXPECT_THAT(column("name"), ElementsAre("A"));

    const std::string before = read_file(out());
    EXPECT_EQ(run({path("A.SIF"), problem("B.SIF"), path("C.SIF"), "--resume"}).exit_code, 0);
    EXPECT_THAT(read_file(out()), StartsWith(before));
    EXPECT_THAT(column("name"), ElementsAre("A", "B", "C"));
  }
}

TEST_F(Batch, ResumeDropsATornRowAndKeepsAWholeOne) {
  run({problem("A.SIF"), problem("B.SIF")});
  const std::string whole = read_file(out());
  const std::size_t last_row = whole.find("\r\nB,") + 2;
  for (const std::size_t length :
       {std::size_t{7}, last_row + 1, last_row + 30, whole.size() - 3, whole.size() - 2, whole.size() - 1}) {
    write("out.csv", whole.substr(0, length));
    EXPECT_EQ(run({path("A.SIF"), path("B.SIF"), "--resume"}).exit_code, 0);
    EXPECT_THAT(column("name"), ElementsAre("A", "B")) << length;
    EXPECT_EQ(read_file(out()) == whole, length >= whole.size() - 2) << length;
  }
}

TEST_F(Batch, ANameWithALineEndGetsOneRow) {
  const std::vector<std::string> arguments{problem("two\nlines.SIF"), problem("two\r\n\xE9.SIF"), "--resume"};
  EXPECT_EQ(run(arguments).exit_code, 0);
  const std::string first = read_file(out());
  EXPECT_EQ(run(arguments).exit_code, 0);
  EXPECT_EQ(read_file(out()), first);
  EXPECT_THAT(column("name"), ElementsAre("two lines", "two é"));
  EXPECT_EQ(run_eipa({"profile", out(), "--out", path("out.svg")}).exit_code, 0);
}

TEST_F(Batch, ResumeAppendsToAResavedFileWhoseRowsFit) {
  run({problem("A.SIF")});
  std::string resaved = "\xEF\xBB\xBF" + read_file(out());
  std::erase(resaved, '\r');
  resaved.pop_back();
  write("out.csv", resaved);
  EXPECT_THAT(run({path("A.SIF"), problem("B.SIF"), "--resume"}).err,
              HasSubstr("out.csv:2: the last line end is missing"));
  EXPECT_THAT(read_file(out()), StartsWith(resaved));
  EXPECT_THAT(column("name"), ElementsAre("A", "B"));
}

TEST_F(Batch, ResumeRestoresAFileInAnotherFormAndKeepsACopy) {
  run({problem("A.SIF")});
  const std::string objective = column("objective")[0];
  std::string resaved = read_file(out());
  std::ranges::replace(resaved, ',', ';');
  std::ranges::replace(resaved, '.', ',');
  resaved.insert(resaved.find('\r'), ";remark");
  resaved.insert(resaved.rfind('\r'), ";checked");
  write("out.csv", resaved);
  expect_refusal(run({problem("B.SIF")}), "add --resume");

  EXPECT_THAT(run({path("A.SIF"), path("B.SIF"), "--resume"}).err, HasSubstr("out.csv.bak has it as it was"));
  EXPECT_EQ(read_file(path("out.csv.bak")), resaved);
  EXPECT_THAT(column("name"), ElementsAre("A", "B"));
  EXPECT_THAT(column("objective"), ElementsAre(objective, objective));
  EXPECT_THAT(column("remark"), ElementsAre("checked", ""));
}

TEST_F(Batch, ARowWithoutAStatusIsNotDone) {
  run({problem("A.SIF")});
  std::string cleared = read_file(out());
  write("out.csv", cleared.replace(cleared.find(",solved,"), 8, ",,"));
  EXPECT_THAT(run({path("A.SIF"), "--resume"}).err, HasSubstr("out.csv:2: the row has no status"));
  EXPECT_THAT(column("status"), ElementsAre("", "solved"));
}

TEST_F(Batch, ResumeLeavesAnotherTableAlone) {
  write("out.csv", "name,price\nA,3\n");
  expect_refusal(run({problem("A.SIF"), "--resume"}), "it has no column \"parameters\"");
  EXPECT_EQ(read_file(out()), "name,price\nA,3\n");
}

TEST_F(Batch, ResumeKnowsAFileByItsContents) {
  run({problem("A.SIF")});
  const std::string first = read_file(out());
  EXPECT_EQ(run({problem("moved/A.SIF"), "--resume"}).exit_code, 0);
  expect_refusal(run({write("moved/A.SIF", "* another\n" + read_file(oscillator)), "--resume"}), "has other contents");
  EXPECT_EQ(read_file(out()), first);
}

TEST_F(Batch, ResumeMixesOptionsOnlyIfAsked) {
  run({problem("A.SIF"), "--tolerance", "1e-6"});
  expect_refusal(run({problem("B.SIF"), "--resume"}), "was run with `tolerance=1e-06`, and this batch has `defaults`");
  EXPECT_EQ(run({path("B.SIF"), "--resume", "--option-file", write("same.opt", "tol 0.000001")}).exit_code, 0);
  EXPECT_EQ(run({problem("C.SIF"), "--resume", "--mix-options"}).exit_code, 0);
  EXPECT_THAT(column("options"), ElementsAre("tolerance=1e-06", "tolerance=1e-06", "defaults"));
}

TEST_F(Batch, ResumeTakesAnotherMemoryLimit) {
  run({problem("A.SIF"), "--memory-limit", "1e9"});
  EXPECT_EQ(run({problem("B.SIF"), "--resume"}).exit_code, 0);
  EXPECT_THAT(column("options"), ElementsAre("defaults", "defaults"));
}

class EditedBatch : public Batch {
 protected:
  /// Makes the change while the second of three problems waits to be read.
  Outcome run_with(const std::function<void()>& change) const {
    fs::remove(out());
    fs::remove(path("B.SIF"));
    ChildProcess batch(EIPA_PROGRAM, command({problem("A.SIF"), hanging_problem("B.SIF"), problem("C.SIF")}));
    EXPECT_THAT(batch.read_line().value_or(""), HasSubstr("A: solved"));
    change();
    write("B.SIF", read_file(oscillator));
    return batch.wait();
  }
};

TEST_F(EditedBatch, NoRowIsLostHoweverTheFileIsSaved) {
  const std::vector<std::function<void()>> changes{
      [&] { fs::rename(write("draft", read_file(out())), out()); },
      [&] { write("out.csv", read_file(out()).substr(0, read_file(out()).find('\n') + 1)); },  // from before row A
      [&] { fs::remove(out()); }};
  for (const auto& change : changes) {
    EXPECT_EQ(run_with(change).exit_code, 0);
    EXPECT_THAT(column("name"), ElementsAre("A", "B", "C"));
  }
}

TEST_F(EditedBatch, TheRowsAreKeptBesideAFileThatHasBecomeSomethingElse) {
  const Outcome outcome = run_with([&] { write("out.csv", "item,price\n"); });
  EXPECT_EQ(outcome.exit_code, 2);
  EXPECT_THAT(outcome.err, HasSubstr("whose rows are in " + out() + ".bak"));
  EXPECT_EQ(read_file(out()), "item,price\n");
  EXPECT_EQ(apps::read_csv(out() + ".bak").rows.size(), 2);
}

}  // namespace
}  // namespace eipa::test
