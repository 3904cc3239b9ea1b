#include "casadi/plugin/sx_graph.hpp"

#include <algorithm>
#include <array>
#include <casadi/core/nlpsol.hpp>
#include <casadi/core/sx_function.hpp>
#include <optional>
#include <utility>

namespace eipa::plugin {
namespace {

const std::vector<casadi::ScalarAtomic>& instructions_of(const casadi::Function& nlp) {
  return static_cast<const casadi::SXFunction*>(nlp.get())->algorithm_;
}

bool is_arithmetic(int op) { return op != casadi::OP_CONST && op != casadi::OP_INPUT && op != casadi::OP_OUTPUT; }

Expression truth(const Condition& condition) { return if_else(condition, 1, 0); }

/// An operation of one operand has it twice.
std::optional<Expression> apply(int op, const Expression& a, const Expression& b) {
  using namespace casadi;
  // clang-format off
  switch (op) {
    case OP_ASSIGN:       return a;
    case OP_ADD:          return a + b;
    case OP_SUB:          return a - b;
    case OP_MUL:          return a * b;
    case OP_DIV:          return a / b;
    case OP_NEG:          return -a;
    case OP_SQ:           return a * a;
    case OP_TWICE:        return 2 * a;
    case OP_INV:          return 1 / a;
    case OP_POW:
    case OP_CONSTPOW:     return pow(a, b);
    case OP_SQRT:         return sqrt(a);
    case OP_HYPOT:        return hypot(a, b);
    case OP_EXP:          return exp(a);
    case OP_EXPM1:        return expm1(a);
    case OP_LOG:          return log(a);
    case OP_LOG1P:        return log1p(a);
    case OP_SIN:          return sin(a);
    case OP_COS:          return cos(a);
    case OP_TAN:          return tan(a);
    case OP_ASIN:         return asin(a);
    case OP_ACOS:         return acos(a);
    case OP_ATAN:         return atan(a);
    case OP_ATAN2:        return atan2(a, b);
    case OP_SINH:         return sinh(a);
    case OP_COSH:         return cosh(a);
    case OP_TANH:         return tanh(a);
    case OP_ASINH:        return asinh(a);
    case OP_ACOSH:        return acosh(a);
    case OP_ATANH:        return atanh(a);
    case OP_ERF:          return erf(a);
    case OP_FABS:         return abs(a);
    case OP_FMIN:         return if_else(b < a || !(a < eipa::inf), b, a);  // These two drop a NaN.
    case OP_FMAX:         return if_else(a < b || !(-eipa::inf < a), b, a);
    case OP_FLOOR:        return floor(a);
    case OP_CEIL:         return ceil(a);
    case OP_FMOD:         return fmod(a, b);
    case OP_COPYSIGN:     return copysign(a, b);
    case OP_SIGN:         return truth(a > 0) - truth(a < 0);
    case OP_LT:           return truth(a < b);
    case OP_LE:           return truth(a <= b);
    case OP_EQ:           return truth(a == b);
    case OP_NE:           return truth(a != b);
    case OP_NOT:          return truth(a == 0);
    case OP_AND:          return truth(a != 0 && b != 0);
    case OP_OR:           return truth(a != 0 || b != 0);
    case OP_IF_ELSE_ZERO: return if_else(a == 0, 0, b);
    default:              return std::nullopt;
  }
  // clang-format on
}

}  // namespace

bool can_import(const casadi::Function& nlp) {
  if (!nlp.is_a("SXFunction")) return false;
  std::array<bool, 256> is_known{};  // CasADi numbers its operations by a byte
  return std::ranges::all_of(instructions_of(nlp), [&](const casadi::ScalarAtomic& step) {
    if (!is_known[step.op]) is_known[step.op] = !is_arithmetic(step.op) || apply(step.op, 1, 1).has_value();
    return is_known[step.op];
  });
}

Functions import_graph(const casadi::Function& nlp) {
  const Sizes sizes{nlp.nnz_in(casadi::NL_X), nlp.nnz_in(casadi::NL_P), nlp.nnz_out(casadi::NL_G)};
  return import_functions(
      sizes, [&](std::span<const Expression> x, std::span<const Expression> p, std::span<Expression> g) {
        std::vector<Expression> work(nlp.sz_w());
        Expression f;
        for (const casadi::ScalarAtomic& step : instructions_of(nlp)) {
          if (step.op == casadi::OP_CONST) {
            work[step.i0] = step.d;
          } else if (step.op == casadi::OP_INPUT) {
            work[step.i0] = (step.i1 == casadi::NL_X ? x : p)[step.i2];
          } else if (step.op == casadi::OP_OUTPUT) {
            (step.i0 == casadi::NL_F ? f : g[step.i2]) = work[step.i1];
          } else if (std::optional<Expression> result = apply(step.op, work[step.i1], work[step.i2])) {
            work[step.i0] = std::move(*result);
          }
        }
        return f;
      });
}

void compute_parameter_multipliers(const casadi::Function& nlp, In x, In p, In y, Out multipliers,
                                   std::vector<double>& scratch) {
  const std::vector<casadi::ScalarAtomic>& steps = instructions_of(nlp);
  scratch.resize(nlp.sz_w() + 2 * steps.size());
  const Out work = Out(scratch).first(nlp.sz_w());
  double* partials = scratch.data() + work.size();
  for (const casadi::ScalarAtomic& step : steps) {
    if (is_arithmetic(step.op)) {
      casadi::casadi_math<double>::derF(step.op, work[step.i1], work[step.i2], work[step.i0], partials);
      partials += 2;
    } else if (step.op != casadi::OP_OUTPUT) {
      work[step.i0] = step.op == casadi::OP_CONST ? step.d : (step.i1 == casadi::NL_X ? x : p)[step.i2];
    }
  }

  std::ranges::fill(work, 0);  // now the adjoints
  std::ranges::fill(multipliers, 0);
  for (std::size_t k = steps.size(); k-- > 0;) {
    const casadi::ScalarAtomic& step = steps[k];
    if (step.op == casadi::OP_OUTPUT) {
      work[step.i1] += step.i0 == casadi::NL_F ? 1 : y[step.i2];
      continue;
    }
    const double adjoint = std::exchange(work[step.i0], 0);
    if (step.op == casadi::OP_INPUT && step.i1 == casadi::NL_P) multipliers[step.i2] -= adjoint;
    if (!is_arithmetic(step.op)) continue;
    partials -= 2;
    if (adjoint == 0) continue;  // a branch that is not taken may have no derivative
    work[step.i1] += adjoint * partials[0];
    if (casadi::casadi_math<double>::ndeps(step.op) == 2) work[step.i2] += adjoint * partials[1];
  }
}

}  // namespace eipa::plugin
