// What an earlier release wrote or took still opens, whole. Each wrote the results in its folder of tests/stored,
// from the inputs in that of 0.1:
//
//   eipa batch --list list.txt --option-file options.opt --out results.csv
//   eipa solve VANDERPOL.SIF -p N=5 --option-file options.opt --json --solution solution.json >result.json
//   eipa inspect VANDERPOL.SIF -p N=5 --json >inspection.json
//
// every_option.opt has each of its options, with the default.

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "apps/program_test.hpp"
#include "cli/csv.hpp"

namespace eipa::test {
namespace {

using Json = nlohmann::ordered_json;
using FirstRelease = FolderTest;

class EachRelease : public FolderTest, public testing::WithParamInterface<const char*> {};
INSTANTIATE_TEST_SUITE_P(Stored, EachRelease, testing::Values("0.1", "0.2"));

std::string stored(const std::string& name, const std::string& release = "0.1") {
  return EIPA_SOURCE_DIR "/tests/stored/" + release + "/" + name;
}

Outcome solve_stored_problem(std::vector<std::string> flags) {
  flags.insert(flags.begin(), {"solve", stored("VANDERPOL.SIF"), "-p", "N=5", "--json"});
  return run_eipa(flags);
}

/// Each key of the stored file is still written, with its type. Those in `answers` have their values too.
void expect_keys_of(const std::string& file, const std::string& text, const std::vector<std::string>& answers) {
  const Json then = Json::parse(read_file(file));
  const Json now = Json::parse(text);
  for (const auto& [key, value] : then.items()) {
    ASSERT_TRUE(now.contains(key)) << key;
    EXPECT_STREQ(now[key].type_name(), value.type_name()) << key;
  }
  for (const std::string& key : answers) {
    const Json leaves_then = then.at(key).flatten();
    const Json leaves_now = now.at(key).flatten();
    ASSERT_EQ(leaves_now.size(), leaves_then.size()) << key;
    for (const auto& [place, value] : leaves_then.items()) {
      if (value.is_number()) {
        EXPECT_NEAR(leaves_now.at(place).get<double>(), value.get<double>(), 1e-6) << key << place;
      } else {
        EXPECT_EQ(leaves_now.at(place), value) << key << place;
      }
    }
  }
}

TEST_P(EachRelease, ItsResultAndSolutionKeepTheirKeysAndAnswers) {
  const Outcome outcome = solve_stored_problem({"--option-file", stored("options.opt"), "--solution", path("x.json")});
  expect_keys_of(stored("result.json", GetParam()), outcome.out,
                 {"name", "parameters", "n", "m", "status", "objective", "step"});
  expect_keys_of(stored("solution.json", GetParam()), read_file(path("x.json")),
                 {"format_version", "x", "y", "zl", "zu", "variable_names", "constraint_names"});
}

TEST_F(FirstRelease, ItsInspectionKeepsItsKeysAndAnswers) {
  expect_keys_of(stored("inspection.json"), run_eipa({"inspect", stored("VANDERPOL.SIF"), "-p", "N=5", "--json"}).out,
                 {"equalities", "jacobian_nonzeros", "hessian_nonzeros", "parameters", "objective", "hessian_norm"});
}

TEST_F(FirstRelease, EachOfItsOptionsIsStillTaken) {
  const Outcome outcome = solve_stored_problem({"--option-file", stored("every_option.opt")});
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_EQ(outcome.err, "");
}

TEST_F(FirstRelease, ItsListGivesTheSameRows) {
  run_eipa({"batch", "--list", stored("list.txt"), "--option-file", stored("options.opt"), "--out", path("now.csv")});
  const apps::CsvTable then = apps::read_csv(stored("results.csv"));
  const apps::CsvTable now = apps::read_csv(path("now.csv"));
  ASSERT_EQ(then.rows.size(), 4);
  ASSERT_EQ(now.rows.size(), 4);
  EXPECT_EQ(std::vector(now.columns.begin(), now.columns.begin() + std::ssize(then.columns)), then.columns);
  for (std::size_t row = 0; row < then.rows.size(); ++row) {
    for (const char* key : {"name", "parameters", "n", "m", "status", "step"}) {
      EXPECT_EQ(now.rows[row][now.column(key)], then.rows[row][then.column(key)]);
    }
  }
  for (const std::size_t row : {0, 1}) {
    EXPECT_NEAR(now.number(row, now.column("objective")), then.number(row, then.column("objective")), 1e-6);
  }
}

TEST_P(EachRelease, ItsSolutionIsVerifiedStartedFromAndReplaced) {
  const std::string solution = write("x.json", read_file(stored("solution.json", GetParam())));
  EXPECT_EQ(run_eipa({"verify", stored("VANDERPOL.SIF"), solution}).exit_code, 0);
  const Outcome outcome =
      run_eipa({"solve", stored("VANDERPOL.SIF"), "--start", solution, "--solution", solution, "--json"});
  expect_keys_of(stored("result.json", GetParam()), outcome.out, {"parameters", "status", "objective"});
  EXPECT_LT(Json::parse(outcome.out)["iterations"], Json::parse(solve_stored_problem({}).out)["iterations"]);
  EXPECT_EQ(Json::parse(read_file(solution))["version"], Json::parse(outcome.out)["version"]);
}

TEST_P(EachRelease, ItsResultsAreResumedWithEveryCellAndCompared) {
  const std::string original = stored("results.csv", GetParam());
  const std::string results = write("results.csv", read_file(original));
  const std::string added = EIPA_SOURCE_DIR "/data/BLEND.mps";
  ASSERT_EQ(run_eipa({"batch", "--list", stored("list.txt"), added, "--out", results, "--resume", "--time-limit", "99"})
                .exit_code,
            0);
  const apps::CsvTable then = apps::read_csv(original);
  const apps::CsvTable now = apps::read_csv(results);
  ASSERT_EQ(now.rows.size(), then.rows.size() + 1);
  for (std::size_t row = 0; row < then.rows.size(); ++row) {
    std::vector<std::string> cells = then.rows[row];
    cells.resize(now.columns.size());
    EXPECT_EQ(now.rows[row], cells);
  }
  EXPECT_EQ(now.rows.back()[now.column("attempts")], "1");
  EXPECT_EQ(now.rows.back()[now.column("options")], "time_limit=99");
  EXPECT_THAT(run_eipa({"profile", original, "--out", path("out.svg")}).out, HasSubstr("2 of 4"));
}

}  // namespace
}  // namespace eipa::test
