#include "io/mps/callbacks.hpp"

#include <algorithm>
#include <memory>
#include <numeric>
#include <span>
#include <stdexcept>
#include <utility>

#include "base/no_constraints.hpp"

namespace eipa::mps {
namespace {

void expect_length(const char* what, std::size_t length, std::size_t expected) {
  if (length == expected) return;
  throw std::invalid_argument(fmt::format("an MPS problem expects {} of length {}, not {}", what, expected, length));
}

/// A quadratic term, and where its derivatives go.
struct Product : QuadraticTerm {
  Id greater_slope = 0;  ///< In the Jacobian, like the next. The objective's terms need neither.
  Id lesser_slope = 0;
  Id curvature = 0;  ///< In the Hessian.
};

class Evaluator {
 public:
  /// Also fills the problem's patterns.
  Evaluator(Terms terms, Problem& problem) : n_(terms.n), m_(terms.m), constant_(terms.objective_constant) {
    products_.reserve(terms.quadratic.size());
    for (const QuadraticTerm& term : terms.quadratic) products_.push_back({term});
    problem.hessian.pattern = lay_out_hessian();
    sort_by(products_, std::size_t{m_} + 1, [](const Product& product) { return product.function; });
    constraint_products_ = static_cast<std::size_t>(
        std::ranges::count_if(products_, [&](const Product& product) { return product.function < m_; }));
    lay_out_slopes(std::move(terms.linear));
    place_products();
    problem.jacobian.pattern.reserve(starts_[m_]);
    for (Id row = 0; row < m_; ++row) {
      for (Id at = starts_[row]; at < starts_[row + 1]; ++at) problem.jacobian.pattern.push_back({row, columns_[at]});
    }
  }

  [[nodiscard]] double objective(In x) const {
    expect_length("x", x.size(), n_);
    double sum = constant_ + linear_part(m_, x);
    for (const Product& term : objective_products()) sum += term.coefficient * x[term.greater] * x[term.lesser];
    return sum;
  }

  void gradient(In x, Out values) const {
    expect_length("x", x.size(), n_);
    expect_length("a gradient", values.size(), n_);
    std::ranges::fill(values, 0.0);
    for (Id at = starts_[m_]; at < starts_[m_ + 1]; ++at) values[columns_[at]] = coefficients_[at];
    for (const Product& term : objective_products()) {
      values[term.greater] += term.coefficient * x[term.lesser];
      values[term.lesser] += term.coefficient * x[term.greater];
    }
  }

  void constraints(In x, Out values) const {
    expect_length("x", x.size(), n_);
    expect_length("constraint values", values.size(), m_);
    for (Id row = 0; row < m_; ++row) values[row] = linear_part(row, x);
    for (const Product& term : constraint_products())
      values[term.function] += term.coefficient * x[term.greater] * x[term.lesser];
  }

  void jacobian(In x, Out values) const {
    expect_length("x", x.size(), n_);
    expect_length("Jacobian values", values.size(), starts_[m_]);
    std::copy_n(coefficients_.begin(), values.size(), values.begin());
    for (const Product& term : constraint_products()) {
      values[term.greater_slope] += term.coefficient * x[term.lesser];
      values[term.lesser_slope] += term.coefficient * x[term.greater];
    }
  }

  void hessian(In x, double weight, In y, Out values) const {
    expect_length("x", x.size(), n_);
    expect_length("multipliers", y.size(), m_);
    expect_length("Hessian values", values.size(), hessian_size_);
    std::ranges::fill(values, 0.0);
    for (const Product& term : products_) {
      const double multiplier = term.function == m_ ? weight : y[term.function];
      values[term.curvature] += (term.greater == term.lesser ? 2 : 1) * multiplier * term.coefficient;
    }
  }

 private:
  [[nodiscard]] std::span<const Product> constraint_products() const {
    return std::span(products_).first(constraint_products_);
  }
  [[nodiscard]] std::span<const Product> objective_products() const {
    return std::span(products_).subspan(constraint_products_);
  }

  [[nodiscard]] double linear_part(Id function, In x) const {
    double sum = 0;
    for (Id at = starts_[function]; at < starts_[function + 1]; ++at) sum += coefficients_[at] * x[columns_[at]];
    return sum;
  }

  /// The lower triangle, by column and then by row.
  std::vector<Entry> lay_out_hessian() {
    sort_by(products_, n_, [](const Product& product) { return product.greater; });
    sort_by(products_, n_, [](const Product& product) { return product.lesser; });
    std::vector<Entry> pattern;
    for (Product& term : products_) {
      if (pattern.empty() || pattern.back().row != term.greater || pattern.back().column != term.lesser) {
        pattern.push_back({term.greater, term.lesser});
      }
      term.curvature = static_cast<Id>(pattern.size() - 1);
    }
    hessian_size_ = pattern.size();
    return pattern;
  }

  /// A variable that a constraint has only in products gets a coefficient of 0, which holds its place in the Jacobian.
  void lay_out_slopes(Array<LinearTerm> terms) {
    for (const Product& term : constraint_products()) {
      terms.push_back({term.function, term.greater, 0});
      terms.push_back({term.function, term.lesser, 0});
    }
    sort_by(terms, n_, [](const LinearTerm& term) { return term.column; });
    sort_by(terms, std::size_t{m_} + 1, [](const LinearTerm& term) { return term.function; });
    starts_.assign(std::size_t{m_} + 2, 0);
    for (const auto& [function, column, coefficient] : terms) {
      if (starts_[function + 1] > 0 && columns_.back() == column) continue;  // The file's own term came first.
      ++starts_[function + 1];
      columns_.push_back(column);
      coefficients_.push_back(coefficient);
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  }

  void place_products() {
    Array<Id> place(n_);  // By column, within the present row.
    Id row = no_id;
    for (Product& term : std::span(products_).first(constraint_products_)) {
      if (std::exchange(row, term.function) != term.function) {
        for (Id at = starts_[row]; at < starts_[row + 1]; ++at) place[columns_[at]] = at;
      }
      term.greater_slope = place[term.greater];
      term.lesser_slope = place[term.lesser];
    }
  }

  Id n_;
  Id m_;
  double constant_;
  // The linear parts by rows, with the objective's last. The others have the Jacobian's pattern.
  Array<Id> starts_, columns_;
  Array<double> coefficients_;
  Array<Product> products_;  // By function.
  std::size_t constraint_products_ = 0;
  std::size_t hessian_size_ = 0;
};

ProblemStructure structure_of(const Terms& terms) {
  std::vector<FunctionKind> kinds(std::size_t{terms.m} + 1, FunctionKind::constant);
  for (const LinearTerm& term : terms.linear) kinds[term.function] = FunctionKind::linear;
  for (const QuadraticTerm& term : terms.quadratic) kinds[term.function] = FunctionKind::quadratic;
  return {kinds.back(), {kinds.begin(), kinds.end() - 1}};
}

}  // namespace

void attach_callbacks(Terms terms, Problem& problem) {
  const bool has_constraints = terms.m > 0;
  problem.structure = structure_of(terms);
  const auto evaluator = std::make_shared<const Evaluator>(std::move(terms), problem);
  problem.objective = [evaluator](In x) { return evaluator->objective(x); };
  problem.gradient = [evaluator](In x, Out values) { evaluator->gradient(x, values); };
  problem.constraints = [evaluator](In x, Out values) { evaluator->constraints(x, values); };
  if (!has_constraints) problem.constraints = NoConstraints{};
  problem.jacobian.values = [evaluator](In x, Out values) { evaluator->jacobian(x, values); };
  problem.hessian.values = [evaluator](In x, double weight, In y, Out values) {
    evaluator->hessian(x, weight, y, values);
  };
}

}  // namespace eipa::mps
