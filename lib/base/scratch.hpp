#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "base/vector.hpp"

namespace eipa {

/// Lends vectors for the length of a scope. So an iteration allocates none, and its phases share the few that they need
/// at once. Only the solve's own thread may borrow, and it must outlive its loans.
class Scratch {
 public:
  /// A vector that goes back when its scope ends. It should keep its size.
  class Loan : public Vector {
   public:
    Loan(const Loan&) = delete;
    Loan(Loan&& other) noexcept : owner_(std::exchange(other.owner_, nullptr)), shelf_(other.shelf_) { swap(other); }
    ~Loan() {
      if (owner_ == nullptr) return;
      swap(owner_->shelves_[shelf_].spare);
      owner_->shelves_[shelf_].is_lent = false;
    }
    using Vector::operator=;

   private:
    friend Scratch;
    Loan() = default;
    Loan(Scratch& owner, std::size_t shelf) : owner_(&owner), shelf_(shelf) {
      swap(owner.shelves_[shelf].spare);
      owner.shelves_[shelf].is_lent = true;
    }

    Scratch* owner_ = nullptr;
    std::size_t shelf_ = 0;
  };

  explicit Scratch(Team& team) : team_(team) {}

  [[nodiscard]] Team& team() const { return team_; }

  /// Its entries are arbitrary.
  Loan lend(Eigen::Index size) {
    if (size == 0) return {};  // it would take the shelf of a vector that is out
    const auto fits = [size](const Shelf& each) { return each.spare.size() == size; };
    auto shelf = std::ranges::find_if(shelves_, fits);
    if (shelf == shelves_.end()) {
      shelf = std::ranges::find_if(shelves_, [](const Shelf& each) { return !each.is_lent && each.spare.size() == 0; });
      if (shelf == shelves_.end()) shelf = shelves_.emplace(shelves_.end());
      shelf->spare.resize(size);
    }
    return {*this, static_cast<std::size_t>(shelf - shelves_.begin())};
  }

  /// With these entries.
  template <typename Expression>
  Loan lend(const Eigen::DenseBase<Expression>& entries) {
    Loan loan = lend(entries.size());
    assign(team_, static_cast<Vector&>(loan), entries.derived());
    return loan;
  }

  /// Frees the vectors that are not out.
  void free_spares() {
    for (Shelf& shelf : shelves_) shelf.spare.resize(0);
  }

 private:
  struct Shelf {
    Vector spare;  ///< Empty while it is lent, and once it is freed.
    bool is_lent = false;
  };

  Team& team_;
  std::vector<Shelf> shelves_;
};

}  // namespace eipa
