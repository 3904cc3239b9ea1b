#pragma once

#include <exception>
#include <string>
#include <vector>

#include "containers/vector.hpp"
#include "context/context.hpp"
#include "eipa/problem.hpp"
#include "problem/finite_differences.hpp"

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
  Callbacks(const Problem& problem, Context& context)
      : problem_(problem), context_(context), differences_(problem, context.interruption) {}

  /// Finite differences move each variable by a share of its size, or of its value where that is larger.
  void set_sizes(Vector sizes) { differences_.set_sizes(std::move(sizes)); }
  [[nodiscard]] bool takes_differences() const {
    return (problem_.objective && !problem_.gradient) ||
           (!problem_.jacobian.pattern.empty() && !problem_.jacobian.values);
  }

  /// Times the calls of its lifetime as one, which spares readings of the clock. Differences are no callbacks' time.
  [[nodiscard]] Stopwatch::Scope together() const {
    return {context_.stopwatch, takes_differences() ? Phase::other : Phase::evaluation};
  }

  double objective(const Vector& x);
  void constraints(const Vector& x, Vector& values);
  void gradient(const Vector& x, Vector& values);
  void jacobian(const Vector& x, Vector& values);
  void hessian(const Vector& x, double weight, const Vector& y, Vector& values);
  void hessian_product(const Vector& x, double weight, const Vector& y, const Vector& v, Vector& product);

 private:
  const Problem& problem_;
  Context& context_;
  FiniteDifferences differences_;
};

}  // namespace eipa
