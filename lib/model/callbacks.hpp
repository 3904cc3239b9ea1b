#pragma once

#include <stdexcept>

#include "eipa/problem.hpp"
#include "linalg/ledger.hpp"
#include "linalg/vector.hpp"

namespace eipa {

/// A callback of the user's threw. The text names it and repeats what it said.
class CallbackError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline In view(const Vector& v) { return {v.data(), static_cast<std::size_t>(v.size())}; }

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
    throw CallbackError(std::string("the ") + name + " callback threw something that is no std::exception");
  }
}

/// Calls the user's functions, in the user's units and order: sizes and zeroes their outputs, and times and counts
/// them.
class Callbacks {
 public:
  Callbacks(const Problem& problem, Ledger& ledger) : problem_(problem), ledger_(ledger) {}

  double objective(const Vector& x);
  void constraints(const Vector& x, Vector& values);
  void gradient(const Vector& x, Vector& values);
  void jacobian(const Vector& x, Vector& values);
  void hessian(const Vector& x, double weight, const Vector& y, Vector& values);

 private:
  const Problem& problem_;
  Ledger& ledger_;
};

}  // namespace eipa
