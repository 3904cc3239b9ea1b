#include "io/nl/expression.hpp"

#include <fmt/format.h>

#include <cstdint>

#include "base/wording.hpp"

namespace eipa::nl {

ExpressionReader::ExpressionReader(Fields& fields, const Header& header, const modelling::Import& formulas,
                                   FunctionLoader load)
    : fields_(fields),
      header_(header),
      formulas_(formulas),
      load_(std::move(load)),
      defined_(header.defined_variables),
      function_names_(header.functions) {}

// The expression is in prefix form, so two stacks take the place of recursion.
Expression ExpressionReader::read() {
  do {
    read_node();
    if (std::ssize(pending_) > deepest_expression) {
      fields_.refuse(fmt::format(
          "an expression is deeper than the limit of {} levels; write a long chain of additions as one sum, "
          "or give parts of the expression variables of their own",
          deepest_expression));
    }
    for (; !pending_.empty() && pending_.back().end_operand == operands_.size(); pending_.pop_back()) {
      Operand result = finish(pending_.back());
      operands_.resize(pending_.back().first_operand);
      operands_.push_back(std::move(result));
    }
    if (pending_.empty() && operands_.back().is_string) fields_.fail("a string stands where a number belongs");
    fields_.end_line();
  } while (!pending_.empty());
  Expression root = std::move(operands_.back().value);
  operands_.clear();
  return root;
}

Operand ExpressionReader::read_variable_operand() {
  const Index number = fields_.index("variable", header_.variables + header_.defined_variables);
  if (number < header_.variables) return {.value = formulas_.variable(number), .variable = number};
  const std::optional<Expression>& formula = defined_[number - header_.variables];
  if (!formula) fields_.fail(fmt::format("the defined variable {} is used before its definition", number));
  return {*formula};
}

void ExpressionReader::read_node() {
  switch (fields_.letter()) {
    case 'o':
      return read_operator();
    case 'f': {
      const Index function = fields_.index("imported function", header_.functions);
      const Index count = fields_.integer("number of arguments", 0, largest_count);
      return pending_.push_back({function, true, operands_.size(), operands_.size() + count});
    }
    case 'v':
      return operands_.push_back(read_variable_operand());
    case 'n':
      return operands_.push_back({fields_.number()});
    case 'l':
      return operands_.push_back({fields_.number(sizeof(std::int32_t))});
    case 's':
      return operands_.push_back({fields_.number(sizeof(std::int16_t))});
    case 'h':
      return operands_.push_back(read_string());
    default:
      fields_.fail("an operator, a variable or a number is missing");
  }
}

void ExpressionReader::read_operator() {
  const Index code = fields_.index("operator", largest_count);
  const std::optional<int> fixed = operand_count(code);
  if (!fixed) fields_.fail(fmt::format("there is no operator {}", code));
  Index count = *fixed;
  if (count == listed_operands) {
    fields_.end_line();
    count = fields_.integer("number of operands", 1, largest_count) * (code == piecewise_linear ? 2 : 1);
  }
  pending_.push_back({code, false, operands_.size(), operands_.size() + count});
}

Operand ExpressionReader::read_string() {
  const auto [known, is_new] = string_places_.try_emplace(fields_.string(), strings_->size());
  if (is_new) strings_->emplace_back(known->first);
  return {static_cast<double>(known->second), true};
}

Operand ExpressionReader::finish(const Pending& pending) {
  const auto operands = std::span(operands_).subspan(pending.first_operand);
  if (pending.is_call) return {call(pending.code, operands)};
  if (is_library_function(pending.code) && operands[0].variable >= 0) {
    // Pyomo writes sin(x) out again for each row that has it.
    const Index key = operands[0].variable << 8 | pending.code;
    auto& [known, value] = recent_calls_[(operands[0].variable * 17 + pending.code) % recent_calls_.size()];
    if (std::exchange(known, key) != key) value = apply_operator(pending.code, operands)->value;
    return {value};
  }
  std::optional<Operand> result = apply_operator(pending.code, operands);
  if (!result) fields_.fail("a string stands where a number belongs");
  return *std::move(result);
}

Expression ExpressionReader::call(Index function, std::span<const Operand> arguments) try {
  const std::string& name = function_names_[function];
  if (name.empty()) fields_.fail(fmt::format("the imported function {} is called before it is named", function));
  std::pair key(function, std::vector<bool>());
  std::vector<Expression> values;
  for (const Operand& argument : arguments) {
    values.push_back(argument.value);
    key.second.push_back(argument.is_string);
  }
  if (values.empty()) return load_({name, {}, strings_}).value({});
  auto known = functions_.find(key);
  if (known == functions_.end()) known = functions_.emplace(key, load_({name, key.second, strings_})).first;
  return known->second(values);
} catch (const std::invalid_argument& error) {
  fields_.refuse(one_line(error.what()));
}

}  // namespace eipa::nl
