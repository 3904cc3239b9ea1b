#include <algorithm>
#include <array>
#include <memory>
#include <type_traits>

#include "expression/program.hpp"
#include "expression/split.hpp"
#include "expression/vectorize.hpp"

namespace eipa::expression {
namespace {

using Side = Instruction::Side;

// Long enough to pay for decoding an instruction, and short enough for the first-level cache.
constexpr std::size_t block_size = 128;
// In doubles. The registers start on one, so that no vector straddles two.
constexpr std::size_t cache_line = 8;
// Below this many members, setting up vector loops costs more than it saves.
constexpr std::size_t smallest_block = 4;

using One = std::integral_constant<std::size_t, 1>;

template <class Count, class Function>
[[gnu::always_inline]] inline void fill(double* __restrict target, Count count, Function function) {
  for (std::size_t e = 0; e < count; ++e) target[e] = function(e);
}

/// Runs the code on `count` members from `first` on. With a count and a stride of One, the loops compile to nothing.
template <class Count>
[[gnu::always_inline]] inline void run_block(const Batch& batch, const std::vector<Instruction>& code,
                                             std::size_t first, Count count, Count stride, double* work,
                                             double* registers) {
  const std::size_t size = batch.size;
  double* const results = work + batch.first_result + first;
  for (const Instruction& step : code) {
    const auto at = [&](Id index) { return registers + index * std::size_t{stride}; };
    const auto copy = [&](const double* from, double* to) { fill(to, count, [=](std::size_t e) { return from[e]; }); };
    const double constant = step.constant;
    const auto compute = [&](auto op) __attribute__((always_inline)) {
      const double* const a = at(step.a);
      const double* const b = at(step.b);
      if constexpr (std::is_same_v<Count, One>) {
        const std::array left{*a, constant, *a};  // by side, which spares a branch
        const std::array right{*b, *b, constant};
        *at(step.target) = op(left[static_cast<std::size_t>(step.side)], right[static_cast<std::size_t>(step.side)]);
      } else if (step.side == Side::none) {
        fill(at(step.target), count, [=](std::size_t e) { return op(a[e], b[e]); });
      } else if (step.side == Side::right) {
        fill(at(step.target), count, [=](std::size_t e) { return op(a[e], constant); });
      } else {
        fill(at(step.target), count, [=](std::size_t e) { return op(constant, b[e]); });
      }
    };
    with_arithmetic(
        step.op, compute, [&](Op op) __attribute__((always_inline)) {
          if (op == Instruction::parameter) copy(batch.parameters.data() + step.a * size + first, at(step.target));
          if (op == Instruction::load) copy(results + step.a * size, at(step.target));
          if (op == Instruction::store) copy(at(step.a), results + step.target * size);
          if (op == Instruction::fill) fill(at(step.target), count, [=](std::size_t) { return constant; });
          if (op == Instruction::gather) {
            fill(at(step.target), count, [work, inputs = batch.inputs.data() + step.a * size + first](std::size_t e) {
              return work[inputs[e]];
            });
          }
          if (op == Op::select) {
            fill(at(step.target), count, [a = at(step.a), b = at(step.b), c = at(step.c)](std::size_t e) {
              const double if_true = b[e];
              const double if_false = c[e];
              return a[e] != 0 ? if_true : if_false;
            });
          }
        });
  }
}

[[gnu::flatten]] void run_one_by_one(const Batch& batch, const std::vector<Instruction>& code, Members members,
                                     double* work, double* scratch) {
  for (std::size_t member = members.first; member < members.end; ++member)
    run_block(batch, code, member, One{}, One{}, work, scratch);
}

void run_native(const Batch& batch, std::size_t order, Members members, double* work, double* scratch) {
  const Program& program = batch.program;
  const std::size_t count = program.variable_count;
  const Out variables(scratch, count);
  const Out derivative(scratch + count, std::array<std::size_t, 3>{1, count, count * count}[order]);
  if (order > 0 && program.gradient.empty()) return;
  for (std::size_t member = members.first; member < members.end; ++member) {
    for (std::size_t k = 0; k < count; ++k) variables[k] = work[batch.inputs[k * batch.size + member]];
    std::ranges::fill(derivative, 0.0);
    program.native(order, variables, derivative);
    if (order == 0) {
      work[batch.position(0, member)] = derivative[0];
      continue;
    }
    for (const Output& entry : order == 1 ? program.gradient : program.hessian) {
      work[batch.position(entry.result, member)] =
          derivative[order == 1 ? entry.first : entry.first * count + entry.second];
    }
  }
}

std::size_t cost_of(const Instruction& step) {
  constexpr std::size_t memory_access = 3;
  constexpr std::size_t library_call = 40;
  if (step.op <= Op::select) return memory_access;
  constexpr std::array vectorised{Op::add, Op::subtract, Op::multiply, Op::divide, Op::negate};
  return std::ranges::count(vectorised, step.op) > 0 ? 1 : library_call;
}

}  // namespace

std::size_t Batch::scratch_size() const {
  const std::size_t count = program.variable_count;
  return program.native ? 1 + count + count * count : program.register_count * std::min(size, block_size) + cache_line;
}

std::size_t Batch::cost(std::size_t order) const {
  std::size_t per_member = 0;
  for (const Instruction& step : program.code[order]) per_member += cost_of(step);
  return per_member * size;
}

Members Batch::share(std::size_t order, std::size_t part, std::size_t parts) const {
  if (order == 2 && program.takes_multipliers()) return {};
  return part_from(order == 0 ? staged : 0, part, parts);
}

Members Batch::part_from(std::size_t first, std::size_t part, std::size_t parts) const {
  const std::size_t blocks = (size - first + block_size - 1) / block_size;
  const auto start = [&](std::size_t of) { return std::min(first + block_size * part_start(blocks, of, parts), size); };
  return {start(part), start(part + 1)};
}

void run(const Batch& batch, std::size_t order, Members members, double* work, double* scratch) {
  if (batch.program.native) return run_native(batch, order, members, work, scratch);
  const std::vector<Instruction>& code = batch.program.code[order];
  if (code.empty()) return;
  if (members.end - members.first < smallest_block) return run_one_by_one(batch, code, members, work, scratch);
  vectorized([&] {
    const std::size_t stride = std::min(batch.size, block_size);
    void* aligned = scratch;
    std::size_t room = sizeof(double) * cache_line;
    auto* const registers = static_cast<double*>(std::align(sizeof(double) * cache_line, 0, aligned, room));
    for (std::size_t first = members.first; first < members.end; first += stride) {
      run_block(batch, code, first, std::min(stride, members.end - first), stride, work, registers);
    }
  });
}

}  // namespace eipa::expression
