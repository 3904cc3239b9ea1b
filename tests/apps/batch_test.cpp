#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <thread>

#include "apps/program_test.hpp"
#include "common/csv.hpp"

namespace eipa::test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

/// The rest of the line of /proc/ID/status that has this key, or "" if the process is gone.
std::string process_field(const std::string& id, const std::string& key) {
  std::ifstream status("/proc/" + id + "/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(key + ":\t")) return line.substr(key.size() + 2);
  }
  return "";
}

void pause_briefly() { std::this_thread::sleep_for(std::chrono::milliseconds(2)); }

pid_t wait_for_child_of(const ChildProcess& batch) {
  for (;; pause_briefly()) {
    for (const fs::directory_entry& entry : fs::directory_iterator("/proc")) {
      const std::string id = entry.path().filename();
      if (process_field(id, "PPid") == std::to_string(batch.id())) return std::stoi(id);
    }
  }
}

bool comes_to_an_end(pid_t id) {
  for (int look = 0; look < 10'000; ++look, pause_briefly()) {
    const std::string state = process_field(std::to_string(id), "State");
    if (state.empty() || state.starts_with('Z')) return true;
  }
  return false;
}

class Batch : public ProgramTest {
 protected:
  std::string problem(std::string_view name) const {
    fs::remove(path(name));
    return write(name, read_file(oscillator));
  }
  /// A file whose reader waits for ever.
  std::string hanging_problem(std::string_view name) const {
    EXPECT_EQ(mkfifo(path(name).c_str(), S_IRUSR | S_IWUSR), 0);
    return path(name);
  }

  std::string out() const { return path("out.csv"); }
  std::vector<std::string> command(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {"batch", "--out", out()});
    return arguments;
  }
  Outcome run(std::vector<std::string> arguments) const { return run_eipa(command(std::move(arguments))); }

  std::vector<std::string> column(std::string_view name) const {
    const apps::CsvTable table = apps::read_csv(out());
    std::vector<std::string> cells;
    for (const auto& row : table.rows) cells.push_back(row[table.column(name)]);
    return cells;
  }
};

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
  fs::create_directory(path("more"));
  problem("more/below.SIF");
  std::string utf16 = "\xFF\xFE";
  for (const char letter :
       std::string("# sizes\r\ntwo words.SIF N=5  \r\n\r\n\"no #1.SIF\"\tN=6 # small\r\nmore\\below.SIF N=7")) {
    utf16 += {letter, '\0'};
  }
  EXPECT_EQ(run({"--list", write("list.txt", utf16)}).exit_code, 0);
  EXPECT_THAT(column("name"), ElementsAre("two words", "no #1", "below"));
  EXPECT_THAT(column("parameters"), ElementsAre("N=5", "N=6", "N=7"));
  EXPECT_THAT(column("status"), ElementsAre("solved", "solved", "solved"));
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
  for (const std::size_t length : {std::size_t{7}, last_row + 1, last_row + 30, whole.size() - 2, whole.size() - 1}) {
    write("out.csv", whole.substr(0, length));
    EXPECT_EQ(run({path("A.SIF"), path("B.SIF"), "--resume"}).exit_code, 0);
    EXPECT_THAT(column("name"), ElementsAre("A", "B")) << length;
    EXPECT_EQ(read_file(out()) == whole, length >= whole.size() - 2) << length;
  }
}

TEST_F(Batch, ResumeGoesOnWithAFileOfTheFirstRelease) {
  const std::string earlier =
      "name,parameters,n,m,status,objective,violation,stationarity,curvature,iterations,evaluations,seconds,"
      "evaluation_seconds,peak_mb,step,qr_factorizations,cholmod_factorizations,lanczos_products,cg_products,version,"
      "message\r\nA,,2,1,solved,1,0,0,,3,4,0.1,0.01,9,dense_qr,3,0,0,0,0.1.0,\"it holds, and so on\"\r\n";
  write("out.csv", earlier);
  const Outcome outcome = run({problem("A.SIF"), problem("B.SIF"), write("C.SIF", "bad, very"), "--resume"});
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_THAT(outcome.err, HasSubstr("go without complementarity"));
  EXPECT_THAT(read_file(out()), StartsWith(earlier));
  EXPECT_THAT(column("status"), ElementsAre("solved", "solved", "read_error"));
  EXPECT_EQ(column("message")[1], "the optimality conditions hold within the tolerances");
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

}  // namespace
}  // namespace eipa::test
