#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "containers/vector.hpp"

namespace eipa {

/// Lends vectors for the length of a scope. So an iteration allocates none, and its phases share the few that they need
/// at once. It serves one thread, and must outlive its loans.
class Scratch {
 public:
  /// A vector that goes back when its scope ends. It should keep its size.
  class Loan : public Vector {
   public:
    Loan(const Loan&) = delete;
    Loan(Loan&& other) noexcept : owner_(std::exchange(other.owner_, nullptr)), shelf_(other.shelf_) { swap(other); }
    ~Loan() {
      if (owner_ == nullptr) return;
      swap(owner_->shelves_[shelf_]);
      --owner_->loans_;
    }
    using Vector::operator=;

   private:
    friend Scratch;
    Loan() = default;
    Loan(Scratch& owner, std::size_t shelf) : owner_(&owner), shelf_(shelf) {
      swap(owner.shelves_[shelf]);
      ++owner.loans_;
    }

    Scratch* owner_ = nullptr;
    std::size_t shelf_ = 0;
  };

  /// Its entries are arbitrary.
  Loan lend(Eigen::Index size) {
    if (size == 0) return {};  // it would take the shelf of a vector that is out
    const auto fits = [size](const Vector& spare) { return spare.size() == size; };
    const auto shelf = static_cast<std::size_t>(std::ranges::find_if(shelves_, fits) - shelves_.begin());
    if (shelf == shelves_.size()) shelves_.emplace_back(size);
    return {*this, shelf};
  }

  /// With these entries.
  template <typename Expression>
  Loan lend(const Eigen::DenseBase<Expression>& entries) {
    Loan loan = lend(entries.size());
    loan = entries;
    return loan;
  }

  /// Frees the vectors that are not out.
  void free_spares() {
    for (Vector& spare : shelves_) spare.resize(0);
    if (loans_ == 0) shelves_.clear();
  }

 private:
  int loans_ = 0;
  std::vector<Vector> shelves_;  // one whose vector is lent holds an empty one
};

}  // namespace eipa
