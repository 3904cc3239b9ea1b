// The part of CasADi's plugin that needs no CasADi, and so can run under the sanitizers.

#include "casadi/session.hpp"

#include "support/evaluation.hpp"

namespace eipa::test {
namespace {

/// Minimises |x - 1|² + (Σx - p)² with the one row x[0], so that the long sum gets an extra variable.
struct LongSum {
  static constexpr Index n = 300;

  static plugin::Functions functions() {
    return plugin::import_functions({n, 1, 1}, [](auto x, auto p, auto g) {
      g[0] = x[0];
      Expression f = pow(sum(x) - p[0], 2);
      for (const Expression& each : x) f += pow(each - 1, 2);
      return f;
    });
  }

  plugin::Outcome solve(double p) {
    return session.solve(
        {{&p, 1}, lower, upper, {values, multipliers}, [&](const Iteration&, double, const auto& write) {
           write();
           if (throws) throw std::range_error("enough");
           return true;
         }});
  }

  std::array<plugin::Option, 1> options{{{"warm_start_init_point", "yes"}}};
  plugin::Session session{{n, 1, 1}, functions(), plugin::Settings(options), [](std::string_view) { FAIL(); }};
  Doubles lower = Doubles(n + 1, -9), upper = Doubles(n + 1, 9), values = Doubles(n + 1), multipliers = values;
  bool throws = false;
};

TEST(CasadiSession, FollowsParametersAndBounds) {
  ASSERT_NE(LongSum::functions().source, nullptr);
  LongSum model;
  EXPECT_EQ(model.solve(601).return_status, "Solve_Succeeded");
  EXPECT_THAT(model.values, is_near(Doubles(LongSum::n + 1, 2)));
  EXPECT_THAT(model.multipliers, is_near(Doubles(LongSum::n + 1)));

  model.upper.back() = 0;  // The others are then 1 - (299·x - 299), which is 1.
  EXPECT_EQ(model.solve(299).status, Status::solved);
  EXPECT_NEAR(model.values[1], 1, 1e-6);
  EXPECT_NEAR(model.multipliers.back(), 2, 1e-6);
}

TEST(CasadiSession, HandsBackWhatACallbackThrowsAndSolvesAgain) {
  LongSum model;
  model.throws = true;
  EXPECT_THROW(std::rethrow_exception(model.solve(0).exception), std::range_error);
  model.throws = false;
  EXPECT_EQ(model.solve(0).status, Status::solved);
}

}  // namespace
}  // namespace eipa::test
