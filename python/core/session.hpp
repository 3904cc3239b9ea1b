#pragma once

#include <atomic>
#include <chrono>
#include <stdexcept>

#include "arrays.hpp"
#include "eipa/result.hpp"
#include "eipa/verify.hpp"
#include "gil.hpp"

namespace eipa::python {

struct StopFlag {
  std::atomic<bool> is_set = false;
};

/// One solve's contact with Python, which the solver has let go of. It is made and destroyed with the GIL.
class Session {
 public:
  /// Takes an `eipa._running.Run`, which must outlive it.
  explicit Session(nb::handle run);

  /// Runs `action` with the GIL. The first exception of Python's is kept for `report`, and ends the solve.
  template <class Action>
  auto in_python(const Action& action) {
    return with_gil([&] {
      try {
        if (!exception_.is_valid()) return action();
      } catch (const nb::python_error& error) {
        exception_ = nb::borrow(error.value());
      }
      throw Raised();
    });
  }

  /// The run's options, with its log, its callback and its stop flag. They refer to this object.
  [[nodiscard]] Options options();
  [[nodiscard]] const std::atomic<bool>* stop_flag() const { return &stop_.is_set; }
  /// It throws nothing, since a line may come after the solve. What Python raises ends that at the next `record`.
  void write_log(std::string_view line);
  /// Adds to the history, and lets Python handle its signals.
  void record(const Iteration& iteration);
  /// The fields of an `eipa.Result`, and under "exception" what Python raised, if anything.
  [[nodiscard]] nb::dict report(Result result);
  /// The same for an `eipa.Verification`.
  [[nodiscard]] nb::dict report(const Verification& found);

 private:
  using Clock = std::chrono::steady_clock;
  struct Raised : std::runtime_error {
    Raised() : runtime_error("Python raised an exception") {}
  };

  nb::handle run_;
  const StopFlag& stop_;
  bool checks_signals_;
  Clock::time_point last_check_ = Clock::now();
  std::vector<Doubles> history_;
  nb::object exception_;
};

/// The start of a solve, from None or from the arrays (x, y, zl, zu), of which the last three are empty if it is cold.
struct Start {
  Doubles x;
  Multipliers multipliers;
};
Start to_start(nb::handle arrays);

/// The inverse of `Session::report`, for what a sensitivity reads.
Result to_result(const nb::dict& fields);
nb::dict to_fields(Result result);

}  // namespace eipa::python
