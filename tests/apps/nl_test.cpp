#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <string>

#include "apps/nl_file.hpp"
#include "apps/program_test.hpp"
#include "cli/ampl/nl_expression.hpp"
#include "cli/ampl/nl_model.hpp"
#include "cli/csv.hpp"
#include "cli/user_error.hpp"
#include "eipa/solver.hpp"

namespace eipa::test {
namespace {

/// `text_model` in binary. It relies on every real number in `nl_segments` having a point.
std::string binary_model() {
  std::string bytes(nl_header);
  bytes.front() = 'b';
  const auto append = [&](auto value) { bytes.append(reinterpret_cast<const char*>(&value), sizeof value); };
  std::istringstream lines{std::string(nl_segments)};
  bool in_bounds = false;
  for (std::string line; std::getline(lines, line);) {
    const bool has_letter = line.front() > '9';
    if (has_letter) in_bounds = line == "r" || line == "b";
    const std::size_t prefix = has_letter || in_bounds ? 1 : 0;
    bytes += line.substr(0, prefix);
    std::istringstream words(line.substr(prefix));
    for (std::string word; words >> word;) {
      word.find('.') == std::string::npos ? append(std::int32_t{std::stoi(word)}) : append(std::stod(word));
    }
  }
  return bytes;
}

class Nl : public FolderTest {
 protected:
  void expect_unreadable(const std::string& model, const std::string& cause) const {
    const std::string file = write("bad.nl", model);
    EXPECT_THAT([&] { apps::NlModel{file}; }, ThrowsMessage<apps::UserError>(HasSubstr(cause)));
  }
};

// The solver names an infinite factor, which shows that each way of running it hands the suffix over.
TEST_F(Nl, TheScalingFactorSuffixCountsUnderUserScaling) {
  const auto with_suffixes = [](std::string_view row_factor) {
    return changed("C0\n",
                   fmt::format("S4 1 scaling_factor\n1 0.25\nS5 1 scaling_factor\n0 {}\nS2 1 scaling_factor\n0 7\nC0\n",
                               row_factor));
  };
  const Scales scales = apps::NlModel(write("good.nl", with_suffixes("8"))).scales();
  EXPECT_EQ(scales.objective, 7);
  EXPECT_THAT(scales.variables, ElementsAre(0, 0.25, 0));
  EXPECT_THAT(scales.constraints, ElementsAre(8));
  EXPECT_THAT(apps::NlModel(write("negative.nl", with_suffixes("-8"))).scales().constraints, ElementsAre(1));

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
    const Result result = solve(apps::NlModel(write("model.nl", model)).problem());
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

TEST_F(Nl, ADomainErrorGivesNanEveryTime) {
  // The first term becomes (sqrt(x0) - 3)².
  const Problem problem = apps::NlModel(write("root.nl", changed("v0\n", "o39\nv0\n"))).problem();
  std::vector<double> values(3);
  const std::vector<double> y{1};
  for (int repeat = 0; repeat < 2; ++repeat) {
    EXPECT_TRUE(std::isnan(problem.objective(std::vector{-1.0, 0.0, 0.0})));
  }
  const std::vector<double> edge{0, 0, 0};
  EXPECT_EQ(problem.objective(edge), 18);
  problem.gradient(edge, values);
  EXPECT_TRUE(std::isnan(values[0]));
  values.assign(problem.hessian.pattern.size(), 0);
  problem.hessian.values(edge, 1, y, values);
  EXPECT_TRUE(std::isnan(values[0]));
  // At a point where nothing else was evaluated.
  problem.hessian.values(std::vector{1.0, 0.0, 0.0}, 2, y, values);
  EXPECT_THAT(values, is_near({3, 4}));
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
    const apps::NlModel read(write("model.nl", model));
    EXPECT_NEAR(solve(read.problem()).objective, 8.25, 1e-6) << model;
    EXPECT_THAT(read.notices(), IsEmpty());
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
  const apps::NlModel model(write("model.nl", text_model()));
  EXPECT_THAT(model.problem().variable_names, ElementsAre("flow", "höhe", "maß"));
  EXPECT_THAT(model.problem().constraint_names, ElementsAre("up"));
  EXPECT_THAT(model.notices(), IsEmpty());
  write("model.col", "flow\n");
  EXPECT_THAT(apps::NlModel(path("model.nl")).notices(), ElementsAre(HasSubstr("has 1 name for 3 variables")));
}

TEST_F(Nl, ReadsAnExpressionUpToTheLimitOfDepth) {
  // The objective's first variable, three levels down, under a chain of "0 + ...".
  const auto with_depth = [](Index depth) {
    std::string chain;
    for (Index level = 3; level < depth; ++level) chain += "o0\nn0.0\n";
    return changed("v0\n", chain + "v0\n");
  };
  const Outcome deepest = run_eipa({"solve", write("deep.nl", with_depth(apps::deepest_nl_expression)), "--json"});
  ASSERT_EQ(deepest.exit_code, 0) << deepest.err;
  EXPECT_NEAR(nlohmann::json::parse(deepest.out)["objective"].get<double>(), 8.25, 1e-6);
  expect_unreadable(with_depth(apps::deepest_nl_expression + 1),
                    fmt::format("deeper than the limit of {} levels", apps::deepest_nl_expression));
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
  expect_unreadable(changed("O0 0", "C0"), "constraint 0 is given twice");
  expect_unreadable(changed("k2\n1", "k2\n2"), "column counts disagree");
  expect_unreadable(changed(" 3 1 1", " 2000000000 1 1"), "too short for the counts in its header");
  expect_unreadable(changed("G", "?", binary_model()), "bad.nl, byte ");
}

TEST_F(Nl, ReportsWhatTheLibraryCannotRead) {
  const std::string importing = changed("C0", "F0 0 1 steam_table\nC0", changed(" 0 0 0 1", " 0 1 0 1"));
  expect_unreadable(changed("v0\n", "f0 1\nv0\n", importing), "steam_table not available");
}

TEST_F(Nl, RefusesComplementarityAndLogic) {
  expect_unreadable(changed("1 3.5", "5 1 3", changed(" 0 1\n", " 0 1 1 0 0 0\n")), "cannot solve complementarity");
  expect_unreadable(changed(" 3 1 1 0 0", " 3 1 1 0 0 1"), "cannot solve logical constraints");
}

TEST_F(Nl, InitialMultipliersGetOurSigns) {
  const std::string minimising = "S4 1 ipopt_zL_in\n2 2\nS4 1 ipopt_zU_in\n0 -3\nd1\n0 -1\nC0";
  const std::string maximising = "S4 1 ipopt_zL_in\n2 -2\nS4 1 ipopt_zU_in\n0 3\nd1\n0 1\nC0";
  for (const std::string& model : {changed("C0", minimising), changed("C0", maximising, maximised_model())}) {
    const apps::NlModel read(write("model.nl", model));
    const Multipliers start = read.start_multipliers(read.problem().sense);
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
  const Problem problem = apps::NlModel(file).problem();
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
