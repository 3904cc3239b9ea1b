#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "base/name_table.hpp"
#include "eipa/sif.hpp"
#include "io/limits.hpp"
#include "io/sif/cards.hpp"

namespace eipa::sif {

/// A name such as X(I,J), which stands for X3,4 while I is 3 and J is 4. A plain name has no indices.
struct NamePattern {
  std::string_view stem;
  std::array<Id, 5> indices{};
  std::size_t index_count = 0;
  Id parameter = no_id;  ///< The number of a parameter with a plain name, looked up once.
};

/// A card that sets a parameter, parsed once so that a loop can repeat it cheaply.
struct Assignment {
  bool integer = false;
  char operation = 0;  ///< The second letter of the code.
  NamePattern target, left, right;
  double number = 0;
  double (*function)(double) = nullptr;
};

/// The integer and real parameters of the data part.
class Parameters {
 public:
  Parameters(const CardReader& cards, const ReadOptions& options) : cards_(cards), options_(options) {}

  [[nodiscard]] static bool is_assignment(std::string_view code);
  Assignment parse_assignment(const Card& card);
  void assign(const Card& card, const Assignment& assignment);

  NamePattern parse_name(const Card& card, std::size_t field, bool indexed);
  NamePattern parse_real(const Card& card, std::size_t field, bool indexed);
  Id parse_integer(const Card& card, std::string_view name);

  /// The name at the present values of its indices. The next call overwrites it.
  std::string_view expand(const Card& card, const NamePattern& name);

  [[nodiscard]] std::int64_t integer(const Card& card, Id id) const;
  void set_integer(Id id, std::int64_t value) { integers_[id] = value; }
  double real(const Card& card, const NamePattern& name);
  [[nodiscard]] std::size_t real_count() const { return reals_.size(); }

  /// The parameters marked with $-PARAMETER.
  [[nodiscard]] const std::vector<FileParameter>& settable() const { return settable_; }

 private:
  void apply_option(const Card& card, Assignment& assignment);
  void record_settable(const Card& card, bool is_integer, double value);
  Id add_real(std::string_view name);
  double compute(const Card& card, const Assignment& assignment);

  const CardReader& cards_;
  const ReadOptions& options_;
  NameTable integer_names_, real_names_, settable_names_;
  std::vector<std::optional<std::int64_t>> integers_;
  std::vector<std::optional<double>> reals_;
  std::vector<FileParameter> settable_;
  std::array<char, 160> expanded_{};
};

}  // namespace eipa::sif
