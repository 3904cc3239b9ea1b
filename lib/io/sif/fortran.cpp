#include "io/sif/fortran.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "io/sif/cards.hpp"

namespace eipa::sif {
namespace {

enum class Returns { real, integer, like_arguments };

/// An intrinsic that is one operation. Op::internal stands for none, as in a conversion.
struct Intrinsic {
  std::string_view names;  ///< The generic name and the specific ones, each between blanks.
  Op op;
  Returns returns = Returns::real;
};

constexpr auto intrinsics = std::to_array<Intrinsic>({
    {" ABS DABS IABS ", Op::abs, Returns::like_arguments},
    {" SIGN DSIGN ISIGN ", Op::sign, Returns::like_arguments},
    {" MOD AMOD DMOD ", Op::modulo, Returns::like_arguments},
    {" MIN MIN0 ", Op::min, Returns::like_arguments},
    {" MAX MAX0 ", Op::max, Returns::like_arguments},
    {" AMIN0 AMIN1 DMIN1 ", Op::min},
    {" AMAX0 AMAX1 DMAX1 ", Op::max},
    {" MIN1 ", Op::min, Returns::integer},
    {" MAX1 ", Op::max, Returns::integer},
    {" INT IFIX IDINT ", Op::truncate, Returns::integer},
    {" NINT IDNINT ", Op::round, Returns::integer},
    {" FLOOR ", Op::floor, Returns::integer},
    {" AINT DINT ", Op::truncate},
    {" ANINT DNINT ", Op::round},
    {" REAL FLOAT DFLOAT DBLE SNGL ", Op::internal},
    {" DPROD ", Op::multiply},
    {" SQRT DSQRT ", Op::sqrt},
    {" EXP DEXP ", Op::exp},
    {" LOG ALOG DLOG ", Op::log},
    {" LOG10 ALOG10 DLOG10 ", Op::log10},
    {" SIN DSIN ", Op::sin},
    {" COS DCOS ", Op::cos},
    {" TAN DTAN ", Op::tan},
    {" ASIN DASIN ", Op::asin},
    {" ACOS DACOS ", Op::acos},
    {" ATAN DATAN ", Op::atan},
    {" ATAN2 DATAN2 ", Op::atan2},
    {" SINH DSINH ", Op::sinh},
    {" COSH DCOSH ", Op::cosh},
    {" TANH DTANH ", Op::tanh},
    {" ASINH DASINH ", Op::asinh},
    {" ACOSH DACOSH ", Op::acosh},
    {" ATANH DATANH ", Op::atanh},
    {" ERF DERF ", Op::erf},
    {" ERFC DERFC ", Op::erfc},
});

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_letter(char letter) { return letter >= 'A' && letter <= 'Z'; }

/// Recursive descent, from the loosest operator to the tightest.
class Parser {
 public:
  Parser(std::string_view text, const Scope& scope, Graph& graph)
      : text_(upper_case(text)), scope_(scope), graph_(graph) {
    std::erase_if(text_, [](char letter) { return letter == ' ' || letter == '\t'; });  // Fortran ignores blanks.
  }

  Value parse() {
    const Value value = equivalence();
    if (at_ < text_.size()) fail("an operator");
    return value;
  }

 private:
  [[noreturn]] void fail(std::string_view expected) const {
    const std::string found = at_ < text_.size() ? fmt::format("'{}'", text_.substr(at_, 20)) : "its end";
    throw ExpressionError(fmt::format("expected {} in the expression, found {}", expected, found));
  }

  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }

  bool accept(std::string_view token) {
    if (text_.compare(at_, token.size(), token) != 0) return false;
    at_ += token.size();
    return true;
  }

  Id number(Value value) { return convert(value, Kind::real, graph_); }
  Id truth(Value value) { return convert(value, Kind::logical, graph_); }
  Id opposite(Id node) { return graph_.binary(Op::equal, node, graph_.constant(0)); }

  Value arithmetic(Op op, Value a, Value b) {
    const Id node = graph_.binary(op, number(a), number(b));
    if (a.kind != Kind::integer || b.kind != Kind::integer) return {node, Kind::real};
    return {op == Op::divide || op == Op::power ? graph_.unary(Op::truncate, node) : node, Kind::integer};
  }

  Value logic(Op op, Value a, Value b) { return {graph_.binary(op, truth(a), truth(b)), Kind::logical}; }

  Value equivalence() {
    Value value = disjunction();
    while (true) {
      const bool same = accept(".EQV.");
      if (!same && !accept(".NEQV.") && !accept(".XOR.")) return value;
      value = logic(Op::equal, value, disjunction());
      if (!same) value.node = opposite(value.node);
    }
  }

  Value disjunction() {
    Value value = conjunction();
    while (accept(".OR.")) value = logic(Op::max, value, conjunction());
    return value;
  }

  Value conjunction() {
    Value value = negation();
    while (accept(".AND.")) value = logic(Op::multiply, value, negation());
    return value;
  }

  Value negation() {
    std::size_t count = 0;
    while (accept(".NOT.")) ++count;
    const Value value = comparison();
    if (count == 0) return value;
    return {count % 2 == 1 ? opposite(truth(value)) : truth(value), Kind::logical};
  }

  Value comparison() {
    const Value left = sum();
    const auto compare = [&](Op op, bool swapped) {
      const Id a = number(left);
      const Id b = number(sum());
      return Value{swapped ? graph_.binary(op, b, a) : graph_.binary(op, a, b), Kind::logical};
    };
    if (accept(".LE.") || accept("<=")) return compare(Op::less_equal, false);
    if (accept(".GE.") || accept(">=")) return compare(Op::less_equal, true);
    if (accept(".LT.") || accept("<")) return compare(Op::less, false);
    if (accept(".GT.") || accept(">")) return compare(Op::less, true);
    if (accept(".EQ.") || accept("==")) return compare(Op::equal, false);
    if (accept(".NE.") || accept("/=")) return {opposite(compare(Op::equal, false).node), Kind::logical};
    return left;
  }

  Value sum() {
    Value value = product();
    while (peek() == '+' || peek() == '-') {
      const Op op = text_[at_++] == '+' ? Op::add : Op::subtract;
      value = arithmetic(op, value, product());
    }
    return value;
  }

  Value product() {
    Value value = factor();
    while (peek() == '*' || (peek() == '/' && peek(1) != '=')) {
      const Op op = text_[at_++] == '*' ? Op::multiply : Op::divide;
      value = arithmetic(op, value, factor());
    }
    return value;
  }

  /// A power with any signs before it. Every recursion passes through here.
  Value factor() {
    if (++depth_ > limits::expression_depth) {
      throw ExpressionError(
          fmt::format("this exceeds the limit of {} on an expression's depth", limits::expression_depth));
    }
    Value value;
    if (accept("-")) {
      value = factor();
      value.node = graph_.unary(Op::negate, number(value));
    } else if (accept("+")) {
      value = factor();
    } else {
      value = primary();
      if (accept("**")) value = arithmetic(Op::power, value, factor());
    }
    --depth_;
    return value;
  }

  Value primary() {
    if (accept("(")) {
      const Value value = equivalence();
      if (!accept(")")) fail("')'");
      return value;
    }
    if (accept(".TRUE.")) return {graph_.constant(1), Kind::logical};
    if (accept(".FALSE.")) return {graph_.constant(0), Kind::logical};
    if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) return literal();
    if (!is_letter(peek())) fail("a number, a name or '('");
    std::string name;
    while (is_letter(peek()) || is_digit(peek()) || peek() == '_') name += text_[at_++];
    if (!accept("(")) return scope_(name);
    std::vector<Value> arguments{equivalence()};
    while (accept(",")) arguments.push_back(equivalence());
    if (!accept(")")) fail("',' or ')'");
    return call(name, arguments);
  }

  Value literal() {
    const std::size_t first = at_;
    const auto skip_digits = [&] {
      while (is_digit(peek())) ++at_;
    };
    skip_digits();
    const std::size_t end_of_integer = at_;
    // The point in 1.EQ.N belongs to the operator.
    if (peek() == '.' && !(is_letter(peek(1)) && is_letter(peek(2)))) {
      ++at_;
      skip_digits();
    }
    const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if ((peek() == 'D' || peek() == 'E') && is_digit(peek(1 + sign))) {
      at_ += 1 + sign;
      skip_digits();
    }
    const std::optional<double> value = parse_number(std::string_view(text_).substr(first, at_ - first));
    if (!value) {
      at_ = first;
      fail("a number within the range of a double");
    }
    return {graph_.constant(*value), at_ == end_of_integer ? Kind::integer : Kind::real};
  }

  static void expect_arguments(const std::string& name, const std::vector<Value>& arguments, std::size_t count) {
    if (arguments.size() == count) return;
    throw ExpressionError(fmt::format("expected {} argument(s) for {}, found {}", count, name, arguments.size()));
  }

  /// The intrinsics that take more than one operation.
  std::optional<Value> call_compound(const std::string& name, const std::vector<Value>& arguments) {
    if (name == "CEILING") {
      expect_arguments(name, arguments, 1);
      const Id negated = graph_.unary(Op::negate, number(arguments[0]));
      return Value{graph_.unary(Op::negate, graph_.unary(Op::floor, negated)), Kind::integer};
    }
    if (name == "MERGE") {
      expect_arguments(name, arguments, 3);
      return Value{graph_.select(truth(arguments[2]), arguments[0].node, arguments[1].node), arguments[0].kind};
    }
    const bool is_difference = name == "DIM" || name == "IDIM" || name == "DDIM";
    if (!is_difference && name != "MODULO" && name != "HYPOT") return std::nullopt;
    expect_arguments(name, arguments, 2);
    const auto [difference, kind] = arithmetic(Op::subtract, arguments[0], arguments[1]);
    const Id a = arguments[0].node;
    const Id b = arguments[1].node;
    if (is_difference) return Value{graph_.binary(Op::max, difference, graph_.constant(0)), kind};
    if (name == "HYPOT") return Value{graph_.unary(Op::sqrt, graph_.add(graph_.multiply(a, a), graph_.multiply(b, b)))};
    return Value{graph_.subtract(a, graph_.multiply(b, graph_.unary(Op::floor, graph_.divide(a, b)))), kind};
  }

  Value call(const std::string& name, const std::vector<Value>& arguments) {
    if (const std::optional<Value> value = call_compound(name, arguments)) return *value;
    const std::string word = fmt::format(" {} ", name);
    const auto* const intrinsic = std::find_if(intrinsics.begin(), intrinsics.end(), [&](const Intrinsic& candidate) {
      return candidate.names.find(word) != std::string_view::npos;
    });
    if (intrinsic == intrinsics.end()) {
      throw ExpressionError(fmt::format(
          "expected a Fortran intrinsic, found '{}'; this reader cannot run external Fortran routines", name));
    }
    const Op op = intrinsic->op;
    const bool takes_a_list = (op == Op::min || op == Op::max) && arguments.size() > 2;
    if (!takes_a_list) expect_arguments(name, arguments, static_cast<std::size_t>(operand_count(op)));
    Value value{number(arguments[0]), arguments[0].kind};
    if (operand_count(op) == 1 && op != Op::internal) value.node = graph_.unary(op, value.node);
    for (std::size_t k = 1; k < arguments.size(); ++k) value = arithmetic(op, value, arguments[k]);
    if (intrinsic->returns == Returns::integer) return {convert(value, Kind::integer, graph_), Kind::integer};
    return {value.node, intrinsic->returns == Returns::real ? Kind::real : value.kind};
  }

  std::string text_;
  std::size_t at_ = 0;
  int depth_ = 0;
  const Scope& scope_;
  Graph& graph_;
};

}  // namespace

Value parse_expression(std::string_view text, const Scope& scope, Graph& graph) {
  return Parser(text, scope, graph).parse();
}

Id convert(Value value, Kind kind, Graph& graph) {
  if ((value.kind == Kind::logical) != (kind == Kind::logical)) {
    throw ExpressionError(kind == Kind::logical ? "expected a logical value, found a number"
                                                : "expected a number, found a logical value");
  }
  return kind == Kind::integer && value.kind == Kind::real ? graph.unary(Op::truncate, value.node) : value.node;
}

}  // namespace eipa::sif
