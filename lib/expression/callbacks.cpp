#include "expression/callbacks.hpp"

#include <fmt/format.h>

#include <atomic>
#include <list>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <utility>

#include "base/no_constraints.hpp"
#include "base/team_callback.hpp"
#include "expression/evaluator.hpp"
#include "expression/kinds.hpp"

namespace eipa::expression {
namespace {

/// Lends each caller an evaluator. A lone caller always gets the same one, with its cache, for one atomic exchange.
class Pool {
 public:
  Pool(Plan plan, std::size_t threads) : plan_(std::move(plan)), threads_(threads), first_(plan_, threads) {}

  [[nodiscard]] const Plan& plan() const { return plan_; }

  template <class Task>
  void lend(Team* team, In x, Task task) {
    expect_length("x", x.size(), plan_.n);
    const auto run = [&](Evaluator& evaluator) {
      evaluator.work_with(team);
      task(evaluator);
      evaluator.rest();
    };
    if (!first_is_lent_.exchange(true, std::memory_order_acquire)) {
      const Loan loan{first_is_lent_};
      return run(first_);
    }
    std::list<Evaluator> lent;
    std::unique_lock lock(mutex_);
    if (!spare_.empty()) lent.splice(lent.begin(), spare_, spare_.begin());
    lock.unlock();
    if (lent.empty()) lent.emplace_back(plan_, threads_);
    run(lent.front());
    lock.lock();
    spare_.splice(spare_.begin(), lent);
  }

  static void expect_length(const char* what, std::size_t length, std::size_t expected) {
    if (length == expected) return;
    throw std::invalid_argument(fmt::format("the problem expects {} of length {}, not {}", what, expected, length));
  }

 private:
  /// Ends even if a native function throws.
  struct Loan {
    std::atomic<bool>& is_lent;
    ~Loan() { is_lent.store(false, std::memory_order_release); }
  };

  const Plan plan_;
  const std::size_t threads_;
  Evaluator first_;
  std::atomic<bool> first_is_lent_ = false;
  std::mutex mutex_;
  std::list<Evaluator> spare_;
};

}  // namespace

void attach_callbacks(Plan plan, std::size_t threads, Problem& problem) {
  problem.structure = structure_of(plan);
  const auto pool = std::make_shared<Pool>(std::move(plan), threads);
  problem.objective = TeamCallback<double, In>{[pool](Team* team, In x) {
    double value = 0;
    pool->lend(team, x, [&](Evaluator& evaluator) { value = evaluator.objective(x); });
    return value;
  }};
  problem.gradient = TeamCallback<void, In, Out>{[pool](Team* team, In x, Out values) {
    Pool::expect_length("a gradient", values.size(), pool->plan().n);
    pool->lend(team, x, [&](Evaluator& evaluator) { evaluator.gradient(x, values); });
  }};
  problem.constraints = TeamCallback<void, In, Out>{[pool](Team* team, In x, Out values) {
    Pool::expect_length("constraint values", values.size(), pool->plan().m);
    pool->lend(team, x, [&](Evaluator& evaluator) { evaluator.constraints(x, values); });
  }};
  if (pool->plan().m == 0) problem.constraints = NoConstraints{};
  problem.jacobian.values = TeamCallback<void, In, Out>{[pool](Team* team, In x, Out values) {
    Pool::expect_length("Jacobian values", values.size(), pool->plan().jacobian_size());
    pool->lend(team, x, [&](Evaluator& evaluator) { evaluator.jacobian(x, values); });
  }};
  problem.hessian.values =
      TeamCallback<void, In, double, In, Out>{[pool](Team* team, In x, double weight, In y, Out values) {
        Pool::expect_length("multipliers", y.size(), pool->plan().m);
        const Plan& own = pool->plan();
        Pool::expect_length("Hessian values", values.size(), own.chain ? own.chain->rows.size() : own.hessian_size);
        pool->lend(team, x, [&](Evaluator& evaluator) { evaluator.hessian(x, weight, y, values); });
      }};
}

}  // namespace eipa::expression
