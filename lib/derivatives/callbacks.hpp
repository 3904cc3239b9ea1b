#pragma once

#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "base/context.hpp"
#include "base/vector.hpp"
#include "derivatives/differenced_hessian.hpp"
#include "eipa/problem.hpp"

namespace eipa {

/// A callback of the user's threw. The text names it and repeats what it said.
/// It is no std::runtime_error, so that it passes the handlers for Spectra's.
class CallbackError : public std::exception {
 public:
  /// To be made while the callback's exception is being handled.
  explicit CallbackError(std::string text) : text_(std::move(text)) {}
  [[nodiscard]] std::exception_ptr cause() const { return cause_; }
  [[nodiscard]] const char* what() const noexcept override { return text_.c_str(); }

 private:
  std::string text_;
  std::exception_ptr cause_ = std::current_exception();
};

inline In view(const Vector& v) { return {v.data(), static_cast<std::size_t>(v.size())}; }
inline std::vector<double> to_standard(const Vector& v) { return {v.data(), v.data() + v.size()}; }

/// What a callback fills.
inline Out zeroed(Vector& values, std::size_t size) {
  values.setZero(static_cast<Eigen::Index>(size));
  return {values.data(), size};
}
inline Out zeroed(Team& team, Vector& values, std::size_t size) {
  set_zero(team, values, static_cast<Eigen::Index>(size));
  return {values.data(), size};
}

/// Runs a callback, and turns whatever it throws into a CallbackError.
template <typename Call>
auto guarded(const char* name, const Call& call) {
  try {
    return call();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& error) {
    throw CallbackError(std::string("the ") + name + " callback threw: " + error.what());
  } catch (...) {
    if (!std::current_exception()) throw;  // no C++ exception: the thread is being cancelled
    throw CallbackError(std::string("the ") + name + " callback threw something that is no std::exception");
  }
}

/// product = H v, from the values of the user's triangle. Entries that meet a zero of v need not be finite.
void multiply_user_hessian(const Problem& problem, const Vector& values, const Vector& v, Vector& product);

/// Calls the user's functions, in the user's units and order: sizes and zeroes their outputs, and times and counts
/// them. First derivatives that the problem lacks come from finite differences.
class Callbacks {
 public:
  using Effort = FiniteDifferences::Effort;

  Callbacks(const Problem& problem, Context& context) : problem_(problem), context_(context) {}

  [[nodiscard]] const Interruption& interruption() const { return context_.interruption; }
  [[nodiscard]] Team& team() const { return context_.team; }

  /// Forgets the differences' steps, and the bounds.
  void reset();
  /// The variables' bounds. A fixed variable's are equal.
  const Box& box();
  [[nodiscard]] bool lacks_gradient() const { return problem_.objective && !problem_.gradient; }
  [[nodiscard]] bool lacks_jacobian() const { return !problem_.jacobian.pattern.empty() && !problem_.jacobian.values; }
  [[nodiscard]] bool takes_differences() const { return lacks_gradient() || lacks_jacobian(); }

  /// Times the calls of its lifetime as one, which spares readings of the clock. Differences are no callbacks' time.
  [[nodiscard]] Stopwatch::Scope together() const {
    return {context_.stopwatch, takes_differences() ? Phase::other : Phase::evaluation};
  }

  double objective(const Vector& x);
  void constraints(const Vector& x, Vector& values);
  void gradient(const Vector& x, Vector& values, Effort effort = Effort::usual);
  void jacobian(const Vector& x, Vector& values, Effort effort = Effort::usual);
  void hessian(const Vector& x, double weight, const Vector& y, Vector& values);
  void hessian_product(const Vector& x, double weight, const Vector& y, const Vector& v, Vector& product);

  /// For each variable, the error that the last differences leave in ∇f + J'y.
  [[nodiscard]] Vector difference_errors(const Vector& y) const;
  /// weight·f + y'c near x, as second differences need it. It owns its copy of y.
  SplitFunction lagrangian(const Vector& x, double weight, const Vector& y);

 private:
  /// weight·∇f + J'y, or the sum of its terms' sizes, from the derivatives that the problem gives.
  void given_lagrangian_gradient(const Vector& x, double weight, const Vector& y, bool is_absolute, Vector& sum);
  /// The same for the values of the functions that have none.
  double other_lagrangian(const Vector& x, double weight, const Vector& y, bool is_absolute);

  const Problem& problem_;
  Context& context_;
  std::optional<Box> box_;
  std::optional<FiniteDifferences> of_objective_;
  std::optional<FiniteDifferences> of_constraints_;
};

}  // namespace eipa
