#include <nlohmann/json.hpp>

#include "apps/opf_case.hpp"
#include "apps/program_test.hpp"
#include "cli/csv.hpp"

namespace eipa::test {
namespace {

using nlohmann::json;

Outcome run_opf(std::vector<std::string> arguments) {
  return ChildProcess(EIPA_OPF_PROGRAM, std::move(arguments)).wait();
}

using OpfProgram = FolderTest;

TEST_F(OpfProgram, GivesTheCostTheDispatchAndThePrices) {
  const Outcome outcome = run_opf({two_bus, "--json", "--solution", path("out.json")});
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const json result = json::parse(outcome.out);
  EXPECT_EQ(result["name"], "two_bus");
  EXPECT_NEAR(result["objective"].get<double>(), two_bus_cost, 1e-4);

  const json solution = json::parse(read_file(path("out.json")));
  EXPECT_EQ(solution["variable_names"][4], "Pg[1]");
  EXPECT_NEAR(solution["x"][4].get<double>(), 0.4998933, 1e-6);
  EXPECT_EQ(solution["constraint_names"][2], "P[70]");
  EXPECT_NEAR(solution["y"][2].get<double>() / 100, 30, 1e-5);
}

TEST_F(OpfProgram, TellsAnUnsolvedCaseFromAnUnreadableOne) {
  const Outcome cut_short = run_opf({two_bus, "--iteration-limit", "1"});
  EXPECT_EQ(cut_short.exit_code, 1);
  EXPECT_THAT(cut_short.out, HasSubstr("buses 2, generators 2, branches 1"));

  const Case short_of_power{.gen = "10 0 0 99 -99 1 100 1 20 0; 70 0 0 99 -99 1 100 1 20 0"};
  const std::string file = write("short.m", short_of_power.text());
  EXPECT_EQ(json::parse(run_opf({file, "--json"}).out)["status"], "infeasible");

  expect_refusal(run_opf({file, "--solution", file}), "is no solution file");
  expect_refusal(run_opf({path("absent.m")}), path("absent.m") + ": cannot open the file");
  expect_refusal(run_opf({write("code.m", "\nload grid.mat"), "--json"}), "code.m:2: \"load\" is not supported");
}

TEST_F(OpfProgram, QuietPrintsOnlyNotices) {
  const Outcome outcome = run_opf({write("case.m", Case{.rest = "mpc.owner = 1;"}.text()), "-q"});
  EXPECT_EQ(outcome.exit_code, 0);
  EXPECT_EQ(outcome.out, "");
  EXPECT_THAT(outcome.err, HasSubstr("case.m:7: mpc.owner"));
}

TEST_F(OpfProgram, TheBenchmarkRunsCases) {
  write("a grid.m", read_file(two_bus));
  write("broken.m", "mpc.bus = [");
  const std::string list = write("list.txt", "a grid.m\nbroken.m\na grid.m N=3\n");
  const Outcome outcome =
      ChildProcess(EIPA_BENCH_PROGRAM, {"--list", list, "--out", path("results"), "--solvers", "auto"}).wait();
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const apps::CsvTable table = apps::read_csv(path("results/auto.csv"));
  ASSERT_EQ(table.rows.size(), 3);
  EXPECT_NEAR(table.number(0, table.column("objective")), two_bus_cost, 1e-4);
  EXPECT_THAT(table.rows[1][table.column("message")], HasSubstr("broken.m:1: mpc.bus has no closing ]"));
  EXPECT_THAT(table.rows[2][table.column("message")], HasSubstr("a MATPOWER case has none"));
}

TEST(SharedOpf, EachGridReachesThePublishedObjective) {
  const std::filesystem::path folder = EIPA_SHARED_DIR "/opf";
  if (!std::filesystem::exists(folder / "objectives.csv")) GTEST_SKIP() << "the grids are not in " << folder;
  const apps::CsvTable published = apps::read_csv(folder / "objectives.csv");
  ASSERT_EQ(published.rows.size(), 9);
  for (std::size_t row = 0; row < published.rows.size(); ++row) {
    const std::string& name = published.rows[row][published.column("name")];
    const Result result = solve(opf::optimal_power_flow(opf::grid_of(opf::read_case(folder / (name + ".m")))));
    EXPECT_TRUE(result.solved()) << name << ": " << result.message;
    EXPECT_EQ(fmt::format("{:.4e}", result.objective),
              fmt::format("{:.4e}", published.number(row, published.column("objective"))))
        << name;
  }
}

TEST(SharedOpf, ASurplusThatIsSpreadThinlyIsInfeasible) {
  const std::filesystem::path file = EIPA_SHARED_DIR "/files/surplus.m";
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  const json surplus = json::parse(run_opf({file, "--json"}).out);
  EXPECT_EQ(surplus["status"], "infeasible");
  EXPECT_THAT(surplus["message"].get<std::string>(), HasSubstr("P["));
}

}  // namespace
}  // namespace eipa::test
