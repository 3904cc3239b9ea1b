#include "base/scratch.hpp"

#include <gtest/gtest.h>

#include <optional>

namespace eipa::test {
namespace {

TEST(Scratch, LoansThatOverlapAreDistinctAndALaterOneReusesTheStorage) {
  Team team;
  Scratch scratch(team);
  const double* storage = nullptr;
  {
    const Scratch::Loan ones = scratch.lend(Vector::Ones(3));
    const Scratch::Loan twos = scratch.lend(2 * ones);
    EXPECT_EQ(ones.dot(twos), 6);
    storage = ones.data();
  }
  EXPECT_EQ(scratch.lend(3).data(), storage);
}

TEST(Scratch, AnEmptyLoanThatOutlastsAnotherLeavesItsVectorAlone) {
  Team team;
  Scratch scratch(team);
  std::optional<Scratch::Loan> full(scratch.lend(Vector::Constant(3, 7)));
  {
    const Scratch::Loan empty = scratch.lend(0);
    full.reset();
  }
  EXPECT_EQ(scratch.lend(3).sum(), 21);
}

TEST(Scratch, FreeingTheSparesLeavesALoanItsVectorAndItsShelf) {
  Team team;
  Scratch scratch(team);
  const double* storage = nullptr;
  {
    const Scratch::Loan kept = scratch.lend(Vector::Constant(3, 7));
    storage = kept.data();
    scratch.lend(5).setOnes();
    scratch.free_spares();
    EXPECT_EQ(kept.sum(), 21);
  }
  EXPECT_EQ(scratch.lend(3).data(), storage);
}

}  // namespace
}  // namespace eipa::test
