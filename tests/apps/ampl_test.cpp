// `eipa STUB -AMPL`: its options and its .sol file.
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "apps/nl_file.hpp"
#include "apps/program_test.hpp"

namespace eipa::test {
namespace {

/// What a text .sol file says of `text_model`.
struct Sol {
  explicit Sol(const std::string& path) {
    std::istringstream words(read_file(path));
    for (std::string line; std::getline(words, line) && line != "Options";) message += line;
    std::string skipped;
    const auto skip = [&](int count) {
      while (count-- > 0) words >> skipped;
    };
    skip(8);  // Three options and their count, then four sizes.
    words >> dual >> x[0] >> x[1] >> x[2];
    skip(2);
    words >> result_number;
    for (std::size_t kind = 0, count = 0; words >> skipped >> kind >> count;) {
      skip(4);  // Three lengths, then the name.
      std::vector<double>& values = suffixes[skipped] = {0, 0, 0};
      for (std::size_t index = 0; count > 0 && words >> index; --count) words >> values.at(index);
    }
  }
  std::string message;
  double dual = 0;
  std::vector<double> x{0, 0, 0};
  int result_number = -1;
  std::map<std::string, std::vector<double>> suffixes;
};

using Ampl = FolderTest;

TEST_F(Ampl, IntegersAndOrderedSetsAreDroppedOnlyIfAskedAndThenItSaysSo) {
  for (const auto& [model, notice] :
       {std::pair(changed("0 0 0 0 0 #", "0 1 0 0 0 #"), "integer and binary variables (1) are treated as continuous"),
        std::pair(changed("C0\n", "S0 2 sosno\n0 1\n1 1\nC0\n"), "special ordered sets are left out")}) {
    const std::string file = write("model.nl", model);
    expect_refusal(run_eipa({"solve", file}), "with the option relax_integrality");
    expect_refusal(run_eipa({file, "-AMPL"}), "with the option relax_integrality");
    EXPECT_THAT(run_eipa({"solve", file, "--relax-integrality", "--json"}).out, HasSubstr(notice));
    EXPECT_EQ(run_eipa({file, "-AMPL", "relax_integrality=1"}).exit_code, 0);
    EXPECT_THAT(Sol(path("model.sol")).message, HasSubstr(notice));
  }
}

TEST_F(Ampl, TheSolFileHasTheObjectivesRatesOfChange) {
  for (const double sign : {1.0, -1.0}) {
    write("model.nl", sign > 0 ? text_model() : maximised_model());
    ASSERT_EQ(run_eipa({path("model"), "-AMPL"}).exit_code, 0);
    Sol sol(path("model.sol"));
    EXPECT_EQ(sol.result_number, 0);
    EXPECT_THAT(sol.x, is_near({1, 2.5, 2}));
    EXPECT_NEAR(sol.dual, -sign, 1e-6);
    EXPECT_THAT(sol.suffixes["ipopt_zL_out"], is_near({0, 0, 2 * sign}));
    EXPECT_THAT(sol.suffixes["ipopt_zU_out"], is_near({-3 * sign, 0, 0}));
  }
}

TEST_F(Ampl, KeywordsOverrideTheVariableWhichOverridesTheOptionFile) {
  const std::string model = write("model.nl", text_model());
  const std::string file = "option_file_name='" + write("my.opt", "# A comment.\nmax_iter 1\n") + "'";
  const auto message = [&](const std::string& variable, const std::string& keyword) {
    const Outcome outcome =
        ChildProcess("/usr/bin/env", {"eipa_options=" + variable, EIPA_PROGRAM, model, "-AMPL", keyword}).wait();
    EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
    const Sol sol(path("model.sol"));
    EXPECT_EQ(sol.result_number, 400);
    return sol.message;
  };
  EXPECT_THAT(message(file, "tol=1e-7"), HasSubstr("iterations 1"));
  EXPECT_THAT(message("max_iter 2  " + file, "tol=1e-7"), HasSubstr("iterations 2"));
  EXPECT_THAT(message("max_iter = 2", "iteration_limit=3"), HasSubstr("iterations 3"));
}

TEST_F(Ampl, PrintLevelZeroSilencesTheLog) {
  const std::string model = write("model.nl", text_model());
  EXPECT_THAT(run_eipa({model, "-AMPL"}).out, HasSubstr("solved"));
  EXPECT_EQ(run_eipa({model, "-AMPL", "print_level=0"}).out, "");
}

TEST_F(Ampl, BadUsageWritesNoSolFile) {
  const std::string model = write("model.nl", text_model());
  expect_refusal(run_eipa({model, "-AMPL", "tolerence=1"}), "tolerence");
  expect_refusal(run_eipa({model, "-AMPL", "max_iter"}), "max_iter has no value");
  expect_refusal(run_eipa({model, "-AMPL", "option_file_name=" + path("absent.opt")}), "absent.opt");
  expect_refusal(run_eipa({path("absent"), "-AMPL"}), "absent.nl: No such file");
  expect_refusal(run_eipa({"-AMPL"}), "eipa STUB -AMPL");
  EXPECT_FALSE(std::filesystem::exists(path("model.sol")));
}

TEST_F(Ampl, ShortVersionFlag) { EXPECT_EQ(run_eipa({"-v"}).out, run_eipa({"--version"}).out); }

}  // namespace
}  // namespace eipa::test
