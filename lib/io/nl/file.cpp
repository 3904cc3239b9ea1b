#include "io/nl/file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/file.hpp"
#include "io/diagnostics.hpp"
#include "io/file_name.hpp"
#include "io/limits.hpp"
#include "io/nl/names.hpp"

namespace eipa::nl {
namespace {

FunctionDefinition refuse_import(const ImportedCall& call) {
  throw std::invalid_argument(
      fmt::format("the model calls the imported function {}, which only the programs can load; solve the file with "
                  "`eipa solve`, or write the function as a formula",
                  call.name));
}

}  // namespace

File::File(std::filesystem::path path, const FunctionLoader& load) : path_(std::move(path)) {
  try {
    contents_ = parse(text::read_bytes(path_, limits::file_bytes), path_.string(), load ? load : refuse_import);
  } catch (const text::FileError& error) {
    Diagnostics(path_.string()).fail(0, error.what());
  } catch (const ModelError& error) {
    Diagnostics(path_.string()).fail(0, error.what());
  }
  Names names = read_names(stub_of(path_), contents_.header, contents_.notices);
  contents_.data.variable_names = std::move(names.variables);
  contents_.data.constraint_names = std::move(names.constraints);
  objective_name_ = std::move(names.objective);
}

Problem File::problem(bool may_add_variables, bool takes_scales) const try {
  Problem data = contents_.data;
  if (takes_scales) data.scales = contents_.scales;
  return contents_.formulas->problem(std::move(data), may_add_variables);
} catch (const ModelError& error) {
  Diagnostics(path_.string()).fail(0, error.what());
}

Multipliers File::start_multipliers(const Problem& problem, Sense sense) const {
  // AMPL's multipliers are the objective's rates of change, so a maximisation turns their signs.
  const double sign = sense == Sense::maximize ? -1 : 1;
  const auto converted = [](std::vector<double> values, double factor, std::size_t size) {
    for (double& value : values) value = factor * value + 0.0;
    values.resize(size);
    return values;
  };
  const auto& [y, zl, zu] = contents_.duals;
  return {converted(y, -sign, problem.constraint_bounds.size()), converted(zl, sign, problem.start.size()),
          converted(zu, -sign, problem.start.size())};
}

std::vector<std::string> File::relax(bool integers, bool ordered_sets) const {
  const auto refuse = [&](const std::string& what, std::string_view way) {
    Diagnostics(path_.string())
        .fail(0, fmt::format("eipa cannot honour {}; with the option relax_integrality it {}", what, way));
  };
  std::vector<std::string> notices;
  if (const Index count = header().integers; count > 0) {
    if (!integers) refuse(fmt::format("integer and binary variables ({})", count), "takes them as continuous");
    notices.push_back(fmt::format("integer and binary variables ({}) are treated as continuous", count));
  }
  if (contents_.has_ordered_sets) {
    if (!ordered_sets) refuse("special ordered sets", "leaves them out");
    notices.emplace_back("special ordered sets are left out");
  }
  return notices;
}

std::vector<std::string> File::notices_of_unused(bool takes_multipliers, bool takes_scales) const {
  std::vector<std::string> notices;
  if (contents_.has_multipliers && !takes_multipliers) {
    notices.emplace_back("the initial multipliers are ignored; `-AMPL warm_start_init_point=yes` starts from them");
  }
  if (contents_.has_scales && !takes_scales) {
    notices.emplace_back("the suffix scaling_factor is ignored; the option nlp_scaling_method=user-scaling applies it");
  }
  return notices;
}

std::optional<std::string> File::describe_failure(In x) const {
  const std::optional<modelling::DomainError> error = contents_.formulas->find_domain_error(x);
  if (!error) return std::nullopt;
  return fmt::format("Error evaluating {} {}: can't evaluate {}", error->row ? "constraint" : "objective",
                     error->row ? contents_.data.constraint_names[*error->row] : objective_name_, error->operation);
}

}  // namespace eipa::nl
