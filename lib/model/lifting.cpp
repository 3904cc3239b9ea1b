#include "model/lifting.hpp"

#include <algorithm>
#include <utility>

namespace eipa::modelling {
namespace {

using expression::Plan;

/// A shorter gradient is never lifted.
constexpr std::size_t long_gradient = 32;
/// A long one may be copied so often.
constexpr std::size_t most_copies = 8;
/// A dense block in so few variables costs less than any change to the problem.
constexpr std::size_t small_block = 100;

/// What eliminating a varying definition would cost.
struct Burden {
  std::size_t copies = 0;    ///< The rows that read it, and the copies of long gradients that it holds itself.
  std::size_t partners = 0;  ///< The variables that its gradient is multiplied with in the Hessian.
  bool is_lifted = false;
};

class Lifter {
 public:
  explicit Lifter(const Plan& plan)
      : plan_(plan),
        first_(plan.n + plan.first_varying()),
        burdens_(plan.definitions.varying),
        seen_(plan.column_count(), no_id) {}

  std::vector<Id> lift(const std::vector<Entry>& local_hessian) {
    for (const Id column : plan_.slope_variables) {
      if (column >= first_) ++burdens_[column - first_].copies;
    }
    auto entry = local_hessian.begin();
    for (; entry != local_hessian.end() && entry->column < first_; ++entry) {
      if (entry->row >= first_) ++burdens_[entry->row - first_].partners;
    }
    std::vector<Id> rows;
    for (Id k = 0; k < burdens_.size(); ++k) {
      Burden& burden = burdens_[k];
      find_variables(k);
      const std::size_t length = variables_[k].size();
      const auto first_entry = entry;
      for (; entry != local_hessian.end() && entry->column == first_ + k; ++entry)
        burden.partners += entry->row == entry->column ? length : 1;
      burden.is_lifted = length > long_gradient && (burden.partners > long_gradient || burden.copies > most_copies);
      if (burden.is_lifted) rows.push_back(plan_.first_varying() + k);
      for (auto later = first_entry; later != entry; ++later)
        burdens_[later->row - first_].partners += burden.is_lifted ? 1 : length;
    }
    return is_dense_anyway(rows) ? std::vector<Id>() : rows;
  }

 private:
  /// A lifted definition counts as a variable.
  void find_variables(Id k) {
    const auto include = [&](Id column) {
      if (std::exchange(seen_[column], k) != k) variables_.items.push_back(column);
    };
    std::size_t inherited = 0;
    for (const Id column : plan_.columns_of(plan_.first_varying() + k)) {
      if (column < first_ || burdens_[column - first_].is_lifted) {
        include(column);
        continue;
      }
      const Id read = column - first_;
      for (Id at = variables_.starts[read]; at < variables_.starts[read + 1]; ++at) include(variables_.items[at]);
      if (variables_[read].size() > long_gradient) inherited = std::max(inherited, burdens_[read].copies);
    }
    burdens_[k].copies += inherited;
    variables_.end_list();
  }

  /// As in a fit whose many residuals each have all the variables: the block is no larger than the rows would be.
  [[nodiscard]] bool is_dense_anyway(const std::vector<Id>& rows) const {
    std::vector<bool> is_involved(plan_.n);
    double entries = 0;
    for (const Id row : rows) {
      for (const Id column : variables_[row - plan_.first_varying()]) {
        if (column < plan_.n) is_involved[column] = true;
        ++entries;
      }
    }
    const auto involved = static_cast<double>(std::ranges::count(is_involved, true));
    return involved <= small_block || involved * involved / 2 <= 2 * entries;
  }

  const Plan& plan_;
  const Id first_;  // The first varying definition's column.
  Array<Burden> burdens_;
  Lists<Id> variables_;
  Array<Id> seen_;
};

}  // namespace

std::vector<Id> rows_to_lift(const Plan& plan, const std::vector<Entry>& local_hessian) {
  return plan.definitions.varying == 0 ? std::vector<Id>() : Lifter(plan).lift(local_hessian);
}

}  // namespace eipa::modelling
