#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/sif/cards.hpp"
#include "io/sif/description.hpp"
#include "io/sif/parameters.hpp"

namespace eipa::sif {

enum class Section {
  name,
  groups,
  variables,
  constants,
  ranges,
  bounds,
  start,
  quadratic,
  element_type,
  element_uses,
  group_type,
  group_uses,
  object_bound
};

/// A data card, parsed once so that a loop can repeat it cheaply.
struct DataCard {
  /// A name and its number: fields 3 and 4, or 5 and 6.
  struct Item {
    NamePattern name;
    double number = 0;
  };

  char action = 0;  ///< The code without its X or Z, as one letter; 0 if the card has no effect.
  NamePattern subject;
  std::array<Item, 2> items;
  std::size_t item_count = 0;
  std::optional<NamePattern> parameter;  ///< Gives the number on a Z card.
  NamePattern variable;                  ///< On a V card of ELEMENT USES.
};

/// Gives the cards of the data sections their meaning. sections.cpp has the linear part of a problem,
/// sections_nonlinear.cpp its elements and types, and sections_notices.cpp the search for cards that may mislead.
class Sections {
 public:
  Sections(const CardReader& cards, Parameters& parameters) : cards_(cards), parameters_(parameters) {}

  void open(const Card& indicator);
  DataCard parse(const Card& card);
  void apply(const Card& card, const DataCard& data);
  Description finish();

  [[nodiscard]] const Description& description() const { return problem_; }

 private:
  /// Values by index, with a default for those that no card gives.
  struct Defaulted {
    double fallback = 0;
    Array<std::optional<double>> given{};

    [[nodiscard]] bool has(Id id) const { return id < given.size() && given[id]; }
    [[nodiscard]] double operator[](Id id) const { return has(id) ? *given[id] : fallback; }
    /// no_id sets the default.
    void set(Id id, double value);
  };

  /// From a D card: the group gets a multiple of an earlier one.
  struct Combination {
    Id group;
    Id source;
    double factor;
    int line;
  };

  [[nodiscard]] char parse_action(const Card& card) const;
  bool in_first_set(const Card& card);
  void parse_items(const Card& card, bool indexed, DataCard& data);
  double value(const Card& card, const DataCard& data, std::size_t item);
  Id find(const Card& card, const NameTable& table, const NamePattern& name, std::string_view what);
  Id find_or_default(const Card& card, const NameTable& table, const NamePattern& name, std::string_view what);

  void add_group(const Card& card, const DataCard& data);
  void add_variable(const Card& card, const DataCard& data);
  void set_bound(const Card& card, const DataCard& data);
  void set_start(const Card& card, const DataCard& data);
  void combine_groups();
  [[nodiscard]] Bounds constraint_range(Id group) const;

  void declare_type(const Card& card, Types& types);
  void use_element(const Card& card, const DataCard& data);
  void use_group(const Card& card, const DataCard& data);
  void set_group_type(Id group, Id type);
  Id reserve_parameters(Type& type);
  void set_parameters(const Card& card, const DataCard& data, const Type& type, Id first);
  [[nodiscard]] Id position(const Card& card, const std::vector<std::string>& names, std::string_view name,
                            std::string_view what) const;
  void finish_nonlinear();

  void notice_integers(const Card& card) const;
  void notice_idle_range(const Card& card, Id group) const;
  void notice_nonlinear_combinations() const;
  void notice_both_triangles() const;

  const CardReader& cards_;
  Parameters& parameters_;
  Description problem_;
  Section section_ = Section::name;
  std::string_view keyword_ = "NAME";
  std::array<std::optional<std::string_view>, 13> first_set_;  // By section.
  NameTable element_names_;
  Array<int> element_lines_;
  Array<char> group_kinds_;  // N: part of the objective. E, G, L: a constraint.
  Defaulted constants_, ranges_{inf}, lower_, upper_{inf}, start_;
  Array<Combination> combinations_;
  Array<int> quadratic_lines_;  // Beside problem_.quadratic.
  Id default_element_type_ = no_id;
  Id default_group_type_ = no_id;
};

}  // namespace eipa::sif
