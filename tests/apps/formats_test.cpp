// `eipa solve`, `inspect` and `batch` take every format, packed or not.

#include <map>
#include <nlohmann/json.hpp>
#include <string>

#include "apps/program_test.hpp"
#include "cli/csv.hpp"

namespace eipa::test {
namespace {

using nlohmann::json;
using Formats = FolderTest;

struct Sample {
  std::string name;
  std::string extension;
  std::string contents;
  double optimum;
};

std::string data_file(const std::string& name) { return read_file(EIPA_SOURCE_DIR "/data/" + name); }

/// Each file in data/ derives its optimum in a comment.
std::vector<Sample> samples() {
  const std::string least_above_two =
      "NAME\nVARIABLES\n    X\nGROUPS\n N  COST      X         1.0\nBOUNDS\n LO B         X         2.0\nENDATA\n";
  const std::string least_above_three =
      "g3 1 1 0\n1 0 1 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\nO0 0\nn0\nb\n2 3\nG0 1\n0 1\n";
  return {{"cards", ".SIF", least_above_two, 2},
          {"graph", ".nl", least_above_three, 3},
          {"blend", ".mps", data_file("BLEND.mps"), 2550},
          {"disc", ".QPS", data_file("DISC.qps"), 5},
          {"offers", ".m", data_file("opf/offers.m"), 1510}};
}

TEST_F(Formats, SolveAndInspectReadEach) {
  for (const auto& [name, extension, contents, optimum] : samples()) {
    for (const std::string& file :
         {write(name + extension, contents), write(name + extension + ".gz", gzip(contents))}) {
      const Outcome outcome = run_eipa({"solve", file, "--json"});
      ASSERT_EQ(outcome.exit_code, 0) << file << outcome.err;
      const json result = json::parse(outcome.out);
      EXPECT_EQ(result["name"], name);
      EXPECT_NEAR(result["objective"].get<double>(), optimum, 1e-6 * optimum) << file;
      EXPECT_EQ(json::parse(run_eipa({"inspect", file, "--json"}).out)["n"], result["n"]);
    }
  }
}

TEST_F(Formats, ABatchFindsEachInAFolderAndInAList) {
  std::map<std::string, double> optima;
  std::string list;
  for (const auto& [name, extension, contents, optimum] : samples()) {
    list += write(name + extension + ".gz", gzip(contents)) + '\n';
    optima[name] = optimum;
  }
  ASSERT_EQ(run_eipa({"batch", path(""), "--out", path("folder.csv")}).exit_code, 0);
  ASSERT_EQ(run_eipa({"batch", "--list", write("all.gz", gzip(list)), "--out", path("list.csv")}).exit_code, 0);
  for (const char* results : {"folder.csv", "list.csv"}) {
    const apps::CsvTable table = apps::read_csv(path(results));
    ASSERT_EQ(table.rows.size(), optima.size());
    for (std::size_t row = 0; row < table.rows.size(); ++row) {
      const double optimum = optima.at(table.rows[row][table.column("name")]);
      EXPECT_NEAR(table.number(row, table.column("objective")), optimum, 1e-6 * optimum);
    }
  }
}

TEST_F(Formats, AFoldersSecondFormOfAModelIsLeftOutWithANotice) {
  write("blend.mps", data_file("BLEND.mps"));
  write("blend.mps.gz", gzip(data_file("BLEND.mps")));
  EXPECT_THAT(run_eipa({"batch", path(""), "--out", path("out.csv")}).err, HasSubstr("blend.mps.gz is left out"));
  EXPECT_EQ(apps::read_csv(path("out.csv")).rows.size(), 1);
}

TEST_F(Formats, ABatchPassesOnAFilesNotices) {
  const std::string file = write("tail.mps", data_file("BLEND.mps") + "More text.\n");
  EXPECT_THAT(run_eipa({"batch", file, "--out", path("out.csv")}).err, HasSubstr("follows ENDATA"));
}

TEST_F(Formats, EachReaderRefusesAHugeFileByItsSize) {
  for (const Sample& sample : samples()) {
    const std::string file = write(sample.name + sample.extension, sample.contents);
    std::filesystem::resize_file(file, 2'000'000'001);  // A hole, which takes no space.
    expect_refusal(run_eipa({"solve", file}), file + ": the file is over the limit of ");
  }
  const std::string huge = path("cards.SIF");
  expect_refusal(run_eipa({"batch", "--list", huge, "--out", path("out.csv")}), "over the limit of ");
  expect_refusal(run_eipa({"profile", huge, "--out", path("out.svg")}), "over the limit of ");
  expect_refusal(run_eipa({"solve", oscillator, "--option-file", huge}), "1 MiB at most");
}

}  // namespace
}  // namespace eipa::test
