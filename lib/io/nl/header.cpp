#include "io/nl/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <string_view>

namespace eipa::nl {

Header read_header(Fields& fields, bool binary) {
  const auto count = [&](std::string_view what, Index most = largest_count) { return fields.integer(what, 0, most); };
  const auto optional_count = [&] {
    return std::clamp<Index>(fields.optional_integer().value_or(0), 0, largest_count);
  };
  Header header{.is_binary = binary};
  constexpr Index most_options = 9;
  const Index options = fields.optional_integer().value_or(0);
  if (options < 0 || options > most_options)
    fields.fail(fmt::format("the number of options is {}, outside 0 to {}", options, most_options));
  header.options.resize(options);
  for (std::int32_t& option : header.options) option = static_cast<std::int32_t>(fields.optional_integer().value_or(0));
  header.bound_tolerance = fields.optional_number().value_or(0);
  while (fields.optional_number()) {
  }
  fields.end_line();

  header.variables = count("number of variables");
  header.constraints = count("number of constraints");
  header.objectives = count("number of objectives");
  optional_count();  // Ranges.
  optional_count();  // Equalities.
  header.logical_constraints = optional_count();
  fields.end_header_line();

  count("number of nonlinear constraints", header.constraints);
  count("number of nonlinear objectives", header.objectives);
  header.complementarities = optional_count();   // Linear ones,
  header.complementarities += optional_count();  // and nonlinear ones.
  fields.end_header_line();
  fields.end_header_line();  // Network constraints, which are ordinary ones to us.

  count("number of nonlinear variables in constraints", header.variables);
  count("number of nonlinear variables in objectives", header.variables);
  fields.end_header_line();

  count("number of network variables", header.variables);
  header.functions = count("number of imported functions");
  const Index byte_order = optional_count();
  header.wants_suffixes = optional_count() % 2 == 1;
  fields.end_header_line();

  header.integers = count("number of binary variables");
  for (int kind = 1; kind < 5; ++kind) header.integers += optional_count();
  fields.end_header_line();

  header.jacobian_entries = count("number of Jacobian entries");
  header.gradient_entries = count("number of gradient entries");
  fields.end_header_line();
  fields.end_header_line();  // The lengths of names.

  for (int kind = 0; kind < 5; ++kind) header.defined_variables += count("number of defined variables");
  fields.end_header_line();

  constexpr Index other_byte_order = std::endian::native == std::endian::little ? 2 : 1;
  if (binary) fields.switch_to_binary(byte_order == other_byte_order);
  return header;
}

}  // namespace eipa::nl
