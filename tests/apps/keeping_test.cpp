// What a run has found reaches its file whole, and costs no other file.

#include <sys/stat.h>

#include <chrono>
#include <csignal>
#include <nlohmann/json.hpp>
#include <thread>

#include "apps/nl_file.hpp"
#include "apps/program_test.hpp"

namespace eipa::test {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

/// Reads the log up to the line of iteration 0, by when the solver has a point.
bool await_first_iteration(ChildProcess& child) {
  while (const auto line = child.read_line()) {
    std::string first_word;
    if (std::istringstream(*line) >> first_word && first_word == "0") return true;
  }
  return false;
}

/// `script` finds the program in $0, and the arguments from $1 on.
Outcome run_in_shell(const std::string& script, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), {"-c", script, EIPA_PROGRAM});
  return ChildProcess("/bin/sh", std::move(arguments)).wait();
}

/// Enough for a solve to outlast the signals that a test sends.
constexpr int long_steps = full_or_small(20'000, 3000);

class Keeping : public FolderTest {
 protected:
  [[nodiscard]] std::string out() const { return path("out.json"); }
  [[nodiscard]] Json stored() const { return Json::parse(read_file(out())); }
  std::string earlier_solution() const {
    EXPECT_EQ(run_eipa({"solve", oscillator, "-p", "N=5", "--solution", out()}).exit_code, 0);
    return out();
  }
  [[nodiscard]] std::vector<std::string> long_solve() const {
    return {"solve", oscillator, "-p", "N=" + std::to_string(long_steps), "--solution", out()};
  }
  [[nodiscard]] std::ptrdiff_t files() const { return std::distance(fs::directory_iterator(path("")), {}); }
};

TEST_F(Keeping, ABadSolutionPathIsRefusedBeforeTheSolve) {
  const std::string problem = write("problem.SIF", read_file(oscillator));
  for (const std::string& target : {path("absent/out.json"), path(""), problem, std::string()}) {
    expect_refusal(run_eipa({"solve", problem, "--solution", target}), "cannot write " + target);
  }
  EXPECT_EQ(read_file(problem), read_file(oscillator));
}

TEST_F(Keeping, AnUnreadableProblemLeavesTheSolutionPathAlone) {
  EXPECT_EQ(run_eipa({"solve", path("absent.SIF"), "--solution", earlier_solution()}).exit_code, 2);
  EXPECT_EQ(stored()["n"], 18);
  EXPECT_EQ(run_eipa({"solve", path("absent.SIF"), "--solution", path("new.json")}).exit_code, 2);
  EXPECT_FALSE(std::filesystem::exists(path("new.json")));
}

TEST_F(Keeping, AFullDiskIsAnError) {
  expect_refusal(run_eipa({"solve", write("problem.SIF", read_file(oscillator)), "--quiet", "--solution", "/dev/full"}),
                 "cannot write /dev/full");
}

TEST_F(Keeping, ASecondCtrlCEndsTheProcess) {
  // Nobody reads this pipe, so the program cannot finish by itself.
  ASSERT_EQ(mkfifo(path("pipe").c_str(), S_IRUSR | S_IWUSR), 0);
  ChildProcess child(EIPA_PROGRAM, {"solve", oscillator, "--solution", path("pipe")});
  ASSERT_TRUE(await_first_iteration(child));
  // Signals that a busy machine delivers together count as one, hence the spares.
  for (int sent = 0; sent < 4; ++sent) {
    child.send(SIGINT);
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
  child.send(SIGKILL);
  EXPECT_EQ(child.wait().signal, SIGINT);
}

TEST_F(Keeping, AFailedWriteLeavesTheEarlierFileAndNoOther) {
  const std::string before = read_file(earlier_solution());
  const Outcome outcome =
      run_in_shell(R"(ulimit -f 8; exec "$0" solve "$1" -p N=200 -q --solution "$2")", {oscillator, out()});
  expect_refusal(outcome, "File too large");
  EXPECT_EQ(read_file(out()), before);
  EXPECT_EQ(files(), 1);
}

TEST_F(Keeping, ASolFileThatCannotBeWrittenIsAnError) {
  fs::create_symlink("/dev/full", path("model.sol"));
  expect_refusal(run_eipa({write("model.nl", text_model()), "-AMPL", "print_level=0"}), "No space left");
}

TEST_F(Keeping, ARunWithoutAPointReplacesNothing) {
  const std::string before = read_file(earlier_solution());
  const Outcome outcome =
      run_eipa({"solve", oscillator, "--solution", out(), "--method", "paper", "--step", "extended"});
  EXPECT_THAT(outcome.err, HasSubstr("stays as it was"));
  EXPECT_EQ(read_file(out()), before);
}

TEST_F(Keeping, OnlyAFileOfTheSameKindIsReplaced) {
  run_eipa({"batch", oscillator, "--out", path("night")});
  for (const std::string& other : {path("night"), write("my.opt", "tol 1e-6"), write("my.json", R"({"x": [1]})")}) {
    const std::string before = read_file(other);
    expect_refusal(run_eipa({"solve", oscillator, "--solution", other}), "is no solution file");
    expect_refusal(run_eipa({"profile", path("night"), "--out", other}), "is no SVG picture");
    EXPECT_EQ(read_file(other), before);
  }
  for (int turn = 0; turn < 2; ++turn)
    EXPECT_EQ(run_eipa({"profile", path("night"), "--out", path("a.svg")}).exit_code, 0);
}

TEST_F(Keeping, AReplacedFileKeepsItsLinksAndItsPermissions) {
  fs::create_symlink(earlier_solution(), path("link"));
  fs::permissions(out(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_EQ(run_eipa({"solve", oscillator, "-p", "N=6", "--solution", path("link")}).exit_code, 0);
  EXPECT_EQ(stored()["n"], 21);
  EXPECT_TRUE(fs::is_symlink(path("link")));
  EXPECT_EQ(fs::status(out()).permissions(), fs::perms::owner_read | fs::perms::owner_write);
}

TEST_F(Keeping, StandardOutputHoldsBothTheLogAndTheSolutionEvenIfItIsAFile) {
  run_in_shell(R"("$0" solve "$1" --solution /dev/stdout >"$2")", {oscillator, path("log")});
  EXPECT_THAT(read_file(path("log")), ContainsRegex("^Read .*\n.\"format_version.*written to /dev/stdout"));
}

TEST_F(Keeping, ASignalEndsTheRunWithTheBestPoint) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGXCPU}) {
    SCOPED_TRACE(signal);
    fs::remove(out());
    std::signal(signal, SIG_DFL);  // The tests may run under nohup.
    ChildProcess child(EIPA_PROGRAM, long_solve());
    ASSERT_TRUE(await_first_iteration(child));
    child.send(signal);
    EXPECT_EQ(child.wait().exit_code, 1);
    EXPECT_EQ(stored()["status"], "stopped");
    EXPECT_EQ(stored()["x"].size(), 3 * (long_steps + 1));
  }
}

TEST_F(Keeping, SoDoesAClosedPipe) {
  std::signal(SIGPIPE, SIG_DFL);
  run_in_shell(R"("$0" "$@" | head -n 2)", long_solve());
  EXPECT_EQ(stored()["x"].size(), 3 * (long_steps + 1));
}

TEST_F(Keeping, AKilledRunGoesOnFromItsLastRenewal) {
  ChildProcess child(EIPA_PROGRAM, long_solve());
  ASSERT_TRUE(await_first_iteration(child));
  child.send(SIGSTOP);  // until a renewal is due
  std::this_thread::sleep_for(std::chrono::milliseconds(1100));
  child.send(SIGCONT);
  while (!fs::exists(out()) && child.read_line()) {
  }
  child.send(SIGKILL);
  child.wait();
  ASSERT_EQ(stored()["message"], "the run had not ended when this was saved");
  const Json saved = stored();
  const Outcome again = run_eipa({"solve", oscillator, "--start", out(), "--json", "--iteration-limit", "0"});
  EXPECT_EQ(Json::parse(again.out)["n"], saved["n"]);
}

TEST_F(Keeping, ARunGoesOnFromItsLastIterateAndNotFromABestPointThatIsTheStart) {
  // The start is feasible, and the iterates are not until the end.
  const std::string circle = write("circle.qps",
                                   "NAME\nROWS\n N C\n E R\nCOLUMNS\n X C 1 R -2\n Y C 2\nBOUNDS\n FR B X\n FR B Y\n"
                                   "QCMATRIX R\n X X 1\n Y Y 1\nENDATA\n");
  const auto iterations = [&](std::vector<std::string> flags) {
    flags.insert(flags.begin(), {"solve", circle, "--json"});
    const Json result = Json::parse(run_eipa(flags).out);
    EXPECT_NEAR(result["objective"].get<double>(), 1 - std::sqrt(5.0), 1e-6);
    return result["iterations"].get<int>();
  };
  run_eipa({"solve", circle, "--iteration-limit", "3", "--violation-tolerance", "1e-12", "--solution", out()});
  ASSERT_EQ(stored()["objective"], 0);
  EXPECT_LT(iterations({"--start", out()}), iterations({}));
}

TEST_F(Keeping, ARunThatIsCutShortKeepsTheSolutionThatItStartedFrom) {
  const Json before = Json::parse(read_file(earlier_solution()));
  run_eipa({"solve", oscillator, "--start", out(), "--solution", out(), "--iteration-limit", "0"});
  EXPECT_EQ(stored()["status"], "iteration_limit");
  EXPECT_EQ(stored()["x"], before["x"]);
  EXPECT_EQ(run_eipa({"verify", oscillator, out()}).exit_code, 0);
}

TEST_F(Keeping, AClosedStandardOutputCostsNoFile) {
  run_in_shell(R"("$0" solve "$1" --solution "$2" >&-)", {write("model.nl", text_model()), out()});
  EXPECT_EQ(stored()["status"], "solved");
}

TEST_F(Keeping, AStartForAnotherProblemIsRefused) {
  expect_refusal(run_eipa({"solve", oscillator, "-p", "N=6", "--start", earlier_solution()}), R"("x" has 18 entries)");
}

}  // namespace
}  // namespace eipa::test
