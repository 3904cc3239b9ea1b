#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <string>

#include "apps/nl_file.hpp"
#include "apps/program_test.hpp"
#include "cli/csv.hpp"
#include "eipa/read.hpp"
#include "eipa/solver.hpp"
#include "io/nl/expression.hpp"
#include "io/nl/file.hpp"

namespace eipa::test {
namespace {

class Nl : public FolderTest {
 protected:
  void expect_unreadable(const std::string& model, const std::string& cause) const {
    const std::string file = write("bad.nl", model);
    EXPECT_THAT([&] { (void)read(file); }, ThrowsMessage<ReadError>(HasSubstr(cause)));
  }
};

// The solver names an infinite factor, which shows that each way of running it hands the suffix over.
TEST_F(Nl, TheScalingFactorSuffixCountsUnderUserScaling) {
  const auto with_suffixes = [](std::string_view row_factor) {
    return changed("C0\n",
                   fmt::format("S4 1 scaling_factor\n1 0.25\nS5 1 scaling_factor\n0 {}\nS2 1 scaling_factor\n0 7\nC0\n",
                               row_factor));
  };
  const Scales scales = nl::File(write("good.nl", with_suffixes("8"))).problem(false, true).scales;
  EXPECT_EQ(scales.objective, 7);
  EXPECT_THAT(scales.variables, ElementsAre(0, 0.25, 0));
  EXPECT_THAT(scales.constraints, ElementsAre(8));
  EXPECT_THAT(nl::File(write("negative.nl", with_suffixes("-8"))).problem(false, true).scales.constraints,
              ElementsAre(1));

  const std::string options = write("user.opt", "nlp_scaling_method user-scaling\n");
  const Outcome good = run_eipa({"solve", path("good.nl"), "--json", "--option-file", options});
  EXPECT_NEAR(nlohmann::json::parse(good.out)["objective"].get<double>(), 8.25, 1e-6);
  EXPECT_EQ(good.err, "");

  const std::string bad = write("bad.nl", with_suffixes("1e999"));
  const auto names_the_factor = HasSubstr("entry 0 of scales.constraints is inf");
  EXPECT_EQ(run_eipa({"solve", bad, "--json"}).exit_code, 0);
  EXPECT_THAT(run_eipa({"solve", bad, "--json", "--option-file", options}).out, names_the_factor);
  run_eipa({"batch", bad, "--out", path("out.csv"), "--option-file", options});
  EXPECT_THAT(read_file(path("out.csv")), names_the_factor);
  run_eipa({bad, "-AMPL", "nlp_scaling_method=user-scaling"});
  EXPECT_THAT(read_file(path("bad.sol")), names_the_factor);
}

TEST_F(Nl, SolvesTextAndBinaryFiles) {
  std::string with_returns;
  for (const char letter : text_model()) with_returns += letter == '\n' ? "\r\n" : std::string(1, letter);
  for (const std::string& model : {text_model(), binary_model(), with_returns}) {
    const Result result = solve(read(write("model.nl", model)).problem);
    ASSERT_EQ(result.status, Status::solved);
    EXPECT_NEAR(result.objective, 8.25, 1e-6);
    EXPECT_THAT(result.x, is_near({1, 2.5, 2}));
    EXPECT_THAT(result.y, is_near({1}));
  }
}

TEST_F(Nl, SolveInspectAndBatchReadIt) {
  const std::string file = write("model.nl", maximised_model());
  write("model.col", "left\nright\nheight\n");
  ASSERT_EQ(run_eipa({"solve", file, "--solution", path("out.json")}).exit_code, 0);
  const auto solution = nlohmann::json::parse(read_file(path("out.json")));
  EXPECT_NEAR(solution["objective"].get<double>(), -8.25, 1e-6);
  EXPECT_EQ(solution["variable_names"][2], "height");

  const auto found = nlohmann::json::parse(run_eipa({"inspect", file, "--json"}).out);
  EXPECT_EQ(found["objective"], -28.0);
  EXPECT_EQ(found["jacobian_nonzeros"], 2);
  EXPECT_DOUBLE_EQ(found["hessian_norm"].get<double>(), std::sqrt(8.0));

  write("short.nl", nl_header);
  ASSERT_EQ(run_eipa({"batch", path(""), "--out", path("out.csv")}).exit_code, 0);
  EXPECT_THAT(read_file(path("out.csv")), AllOf(HasSubstr("model,,3,1,solved"), HasSubstr("short,,,,read_error")));
  expect_refusal(run_eipa({"solve", file, "-p", "N=5"}), "a .nl file has no parameters");
}

TEST_F(Nl, NamesTheOperationThatFails) {
  const auto failure = [&](const std::string& formula, double x) {
    return nl::File(write("m.nl", changed("v0\n", formula)))
        .describe_failure(std::vector{x, 0.0, 0.0})
        .value_or("none");
  };
  EXPECT_EQ(failure("o44\no39\nv0\n", -1), "Error evaluating objective _sobj[1]: can't evaluate sqrt(-1)");
  EXPECT_THAT(failure("o39\nv0\n", 0), testing::EndsWith(" sqrt'(0)"));
  EXPECT_THAT(failure("o5\nv0\nn1.5\n", 0), testing::EndsWith(" pow''(0, 1.5)"));
  EXPECT_THAT(failure("o3\nn2\nv0\n", 0), testing::EndsWith(" 2 / 0"));
  EXPECT_EQ(failure("o35\no29\nv0\nn0\no43\nv0\nn1\n", -1), "none");  // The branch is not taken.
}

TEST_F(Nl, ASaturatedFunctionHasSlopesOfZero) {
  // tanh(1000 x0) and 1 / (1 + exp(1000 x0)).
  for (const std::string formula : {"o37\no2\nn1000\nv0\n", "o3\nn1\no0\nn1\no44\no2\nn1000\nv0\n"}) {
    const Problem problem = read(write("steep.nl", changed("v0\n", formula))).problem;
    const std::vector<double> x{1, 3, 0};
    std::vector<double> gradient(3);
    problem.gradient(x, gradient);
    EXPECT_THAT(gradient, ElementsAre(0, 0, 2));
    std::vector<double> hessian(problem.hessian.pattern.size());
    problem.hessian.values(x, 1, std::vector{1.0}, hessian);
    EXPECT_THAT(hessian, ElementsAre(0, 2));
  }
}

// min Σ (x[k] - k)² + (Σ x)², whose solution is x[k] = k - s with s = n(n - 1) / (2(n + 1)).
TEST_F(Nl, TheExtraVariableOfALongSumShowsInNoFile) {
  constexpr int n = 150;
  std::string model = fmt::format(
      "g3 1 1 0\n {0} 0 1 0 0\n 0 1\n 0 0\n 0 {0} 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nO0 0\no54\n{1}\n", n,
      n + 1);
  std::string sum = fmt::format("o5\no54\n{}\n", n);
  std::string bounds = "b\n";
  for (int k = 0; k < n; ++k) {
    model += fmt::format("o5\no0\nv{}\nn{}\nn2\n", k, -k);
    sum += fmt::format("v{}\n", k);
    bounds += "3\n";
  }
  const std::string file = write("sum.nl", model + sum + "n2\n" + bounds);
  ASSERT_EQ(nl::File(file).problem(true).start.size(), n + 1);
  EXPECT_EQ(read(file).problem.start.size(), n);

  const std::string answer = path("sum.json");
  ASSERT_EQ(run_eipa({"solve", file, "--solution", answer, "--iteration-limit", "0"}).exit_code, 1);
  ASSERT_EQ(run_eipa({"solve", file, "--solution", answer, "--start", answer}).exit_code, 0);
  const auto solution = nlohmann::json::parse(read_file(answer));
  EXPECT_EQ(solution["n"], n);
  for (const char* key : {"x", "zl", "zu", "sizes", "variable_names"}) EXPECT_EQ(solution[key].size(), n) << key;
  for (const char* key : {"y", "constraint_names"}) EXPECT_EQ(solution[key].size(), 0) << key;
  EXPECT_NEAR(solution["x"][0].get<double>(), -n * (n - 1) / (2.0 * (n + 1)), 1e-6);
  ASSERT_EQ(run_eipa({file, "-AMPL", "warm_start_init_point=yes"}).exit_code, 0);
  for (const std::string& point : {answer, path("sum.sol")}) EXPECT_EQ(run_eipa({"verify", file, point}).exit_code, 0);
}

TEST_F(Nl, RefusesEveryTruncation) {
  for (const std::string& model : {text_model(), binary_model()}) {
    // What is left of a text file's last number is a number too.
    const std::size_t whole = model.size() - (model.front() == 'g' ? std::string_view(".0\n").size() : 0);
    for (std::size_t length = 0; length < whole; ++length) {
      expect_unreadable(model.substr(0, length), "the file is truncated");
    }
  }
}

TEST_F(Nl, TakesWhatAnEditorLeavesBehind) {
  const std::string long_number = "3.5" + std::string(100, '0');
  for (const std::string& model :
       {text_model() + "\n\n", changed("r\n", "\n  \n# Sides\nr\n"), "\xEF\xBB\xBF" + text_model(),
        changed("1 3.5", "\t1 \t" + long_number + " "), changed("n-3.0", "n-0.0" + std::string(99, '0') + "3e101"),
        gzip(text_model()), gzip(binary_model())}) {
    const FileProblem loaded = read(write("model.nl", model));
    EXPECT_NEAR(solve(loaded.problem).objective, 8.25, 1e-6) << model;
    EXPECT_THAT(loaded.notices, IsEmpty());
  }
}

TEST_F(Nl, GivesNoticeOfWhatItLeavesOut) {
  const auto notices = [&](const std::string& model) { return run_eipa({"solve", write("m.nl", model), "-q"}).err; };
  EXPECT_THAT(notices(changed("2 2.0\n", "2 2.0 or so\n")), HasSubstr("m.nl:32: text that follows the data"));
  EXPECT_THAT(notices(text_model().substr(0, text_model().size() - 1)), HasSubstr("the last line end is missing"));
  EXPECT_THAT(notices(changed("C0", "S0 1 priority\n0 1\nC0")), HasSubstr("the suffix priority is ignored"));
  EXPECT_THAT(notices(changed("x1", "d1\n0 -1.0\nx1")), HasSubstr("the initial multipliers are ignored"));
  EXPECT_EQ(notices(text_model()), "");
}

TEST_F(Nl, NamesLoseTheirEditorsMarks) {
  write("model.col",
        "\xEF\xBB\xBF"
        "flow\r\nh\xC3\xB6he \r\n\r\nma\xDF");
  write("model.row", std::string("\xFF\xFEu\0p\0\r\0\n\0", 10));
  const FileProblem model = read(write("model.nl", text_model()));
  EXPECT_THAT(model.problem.variable_names, ElementsAre("flow", "höhe", "maß"));
  EXPECT_THAT(model.problem.constraint_names, ElementsAre("up"));
  EXPECT_THAT(model.notices, IsEmpty());
  write("model.col", "flow\n");
  EXPECT_THAT(read(path("model.nl")).notices, ElementsAre(HasSubstr("has 1 name for 3 variables")));
}

TEST_F(Nl, ReadsAnExpressionUpToTheLimitOfDepth) {
  // The objective's first variable, three levels down, under a chain of "0 + ...".
  const auto with_depth = [](Index depth) {
    std::string chain;
    for (Index level = 3; level < depth; ++level) chain += "o0\nn0.0\n";
    return changed("v0\n", chain + "v0\n");
  };
  const Outcome deepest = run_eipa({"solve", write("deep.nl", with_depth(nl::deepest_expression)), "--json"});
  ASSERT_EQ(deepest.exit_code, 0) << deepest.err;
  EXPECT_NEAR(nlohmann::json::parse(deepest.out)["objective"].get<double>(), 8.25, 1e-6);
  expect_unreadable(with_depth(nl::deepest_expression + 1),
                    fmt::format("deeper than the limit of {} levels", nl::deepest_expression));
}

TEST_F(Nl, ALogShowsNoSignOnANan) {
  // The first term becomes (-sqrt(x0 - 9) - 3)², which has no value at the start.
  const Outcome outcome = run_eipa({"solve", write("root.nl", changed("v0\n", "o16\no39\no0\nn-9.0\nv0\n"))});
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("evaluation_error"), Not(HasSubstr("-nan"))));
}

TEST_F(Nl, NamesThePlaceOfCorruption) {
  expect_unreadable("<html>\n", "this is no .nl file");
  expect_unreadable(changed("1 1.0\nG", "7 1.0\nG"),
                    "bad.nl:38: the file is corrupt: the variable is 7, outside 0 to 2");
  expect_unreadable(changed("v1", "v3"), "bad.nl:22: the file is corrupt: the variable is 3");
  expect_unreadable(changed("o5", "o99"), "there is no operator 99");
  expect_unreadable(changed("3.5", "3,5"), "bad.nl:28: the file is corrupt: a number is missing or malformed");
  expect_unreadable(changed("0 0 0 0 0 #", "none #"), "bad.nl:7: the file is corrupt: the number of binary variables");
  expect_unreadable(changed("v1", "h2:ab"), "a string stands where a number belongs");
  expect_unreadable(changed("v1", "v3", changed(" 0 0\n 0 0 0 0 0\n", " 0 0\n 0 0 0 0 1\n")),
                    "used before its definition");
  expect_unreadable(changed("O0 0", "C0"), "constraint 0 is given twice");
  expect_unreadable(changed("k2\n1", "k2\n2"), "column counts disagree");
  expect_unreadable(changed(" 3 1 1", " 2000000000 1 1"), "too short for the counts in its header");
  expect_unreadable(changed("G", "?", binary_model()), "bad.nl, byte ");
}

TEST_F(Nl, NamesAnImportedFunctionThatCannotBeCalled) {
  const std::string importing = changed("C0", "F0 0 1 steam_table\nC0", changed(" 0 0 0 1", " 0 1 0 1"));
  expect_unreadable(changed("v0\n", "f0 1\nv0\n", importing), "steam_table, which only the programs can load");
  expect_refusal(run_eipa({"solve", path("bad.nl")}), "steam_table is not available");
}

TEST_F(Nl, RefusesComplementarityAndLogic) {
  expect_unreadable(changed("1 3.5", "5 1 3", changed(" 0 1\n", " 0 1 1 0 0 0\n")), "cannot solve complementarity");
  expect_unreadable(changed(" 3 1 1 0 0", " 3 1 1 0 0 1"), "cannot solve logical constraints");
}

TEST_F(Nl, InitialMultipliersGetOurSigns) {
  const std::string minimising = "S4 1 ipopt_zL_in\n2 2\nS4 1 ipopt_zU_in\n0 -3\nd1\n0 -1\nC0";
  const std::string maximising = "S4 1 ipopt_zL_in\n2 -2\nS4 1 ipopt_zU_in\n0 3\nd1\n0 1\nC0";
  for (const std::string& model : {changed("C0", minimising), changed("C0", maximising, maximised_model())}) {
    const nl::File file(write("model.nl", model));
    const Problem problem = file.problem(false);
    const Multipliers start = file.start_multipliers(problem, problem.sense);
    EXPECT_THAT(start.y, ElementsAre(1));
    EXPECT_THAT(start.zl, ElementsAre(0, 0, 2));
    EXPECT_THAT(start.zu, ElementsAre(3, 0, 0));
  }
}

TEST_F(Nl, FlagsOverrideAnOptionFile) {
  const std::string model = write("model.nl", text_model());
  const std::string file = write("my.opt", "max_iter 1\n");
  const auto iterations = [](const Outcome& outcome) { return nlohmann::json::parse(outcome.out)["iterations"]; };
  EXPECT_EQ(iterations(run_eipa({"solve", model, "--json", "--option-file", file})), 1);
  EXPECT_EQ(iterations(run_eipa({"solve", model, "--json", "--iteration-limit", "2", "--option-file", file})), 2);
  expect_refusal(run_eipa({"solve", model, "--option-file", write("bad.opt", "\ntol -1\n")}), "bad.opt:2");
}

using SharedNl = FolderTest;

// A Gibbs reactor whose equations also hold at 2339 K. Its temperature starts at 2844 K, and Newton's steps creep.
TEST_F(SharedNl, ASystemThatStartsAtAFoldEndsAtTheNearRoot) {
  const std::filesystem::path file = EIPA_SHARED_DIR "/process/idaes_gibbs_08.nl";
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  const Problem problem = read(file).problem;
  constexpr int temperature = 46;
  const Result result = eipa::solve(problem);
  EXPECT_EQ(result.status, Status::solved);
  EXPECT_NEAR(result.x[temperature], problem.start[temperature], 1);
}

TEST_F(SharedNl, SolvesAsManyAsIpopt) {
  const std::filesystem::path folder = EIPA_SHARED_DIR "/nl";
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << folder << " is absent";
  ASSERT_EQ(run_eipa({"batch", folder, "--time-limit", "5", "--out", path("out.csv")}).exit_code, 0);
  const apps::CsvTable table = apps::parse_csv(read_file(path("out.csv")), "out.csv");
  std::vector<std::string> unsolved;
  for (const auto& row : table.rows) {
    const std::string& status = row[table.column("status")];
    EXPECT_THAT(status, Not(testing::AnyOf("read_error", "crashed"))) << row.front();
    if (status != "solved" && status != "acceptable") unsolved.push_back(row.front());
  }
  EXPECT_EQ(table.rows.size(), 193);
  EXPECT_THAT(unsolved, testing::SizeIs(testing::Le(193 - 187)));
}

}  // namespace
}  // namespace eipa::test
