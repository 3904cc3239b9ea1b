#include "signature.hpp"

#include <algorithm>

namespace eipa::python {
namespace {

using Hash = Signatures::Hash;
using modelling::Op;

Hash mixed(Hash hash, Hash word) { return std::rotl((hash ^ word) * 0x9E37'79B9'7F4A'7C15U, 29) + 1; }

/// A sum has no order here, and its numbers leave no trace, so that data of 0 or 1 change as little as they can.
Array<Hash> hash_nodes(const modelling::Tape& tape) {
  Array<Hash> hashes(tape.size());
  for (Id id = 0; id < tape.size(); ++id) {
    const modelling::Node& node = tape[id];
    Hash& hash = hashes[id];
    if (node.is_symbol()) {
      hash = mixed(mixed(0, node.varies ? 1 : 2), node.index());
    } else if (tape.is_linear(id)) {
      for (const Id operand : tape.operands(id)) hash += hashes[operand];
    } else if (node.op != Op::constant) {
      hash = mixed(3, static_cast<Hash>(node.op));
      for (const Id operand : tape.operands(id)) hash = mixed(hash, hashes[operand]);
    }
  }
  return hashes;
}

}  // namespace

void Signatures::declare(Op kind, std::span<const Index> shape, std::string_view name) {
  History& history = kind == Op::variable ? variables_ : parameters_;
  auto [count, hash] = history.back();
  Index size = 1;
  for (const Index length : shape) {
    size *= length;
    hash = mixed(hash, length);
  }
  for (const unsigned char letter : name) hash = mixed(hash, letter);
  if (size > 0) history.emplace_back(count + size, mixed(hash, shape.size()));
}

std::optional<Hash> Signatures::of(const modelling::Tape& tape, Index variables, Index parameters, Index constraints) {
  if (constraints < 0 || constraints > std::ssize(tape.rows)) return std::nullopt;
  if (constraints >= std::ssize(constraints_)) {
    const Array<Hash> hashes = hash_nodes(tape);
    for (std::size_t row = constraints_.size() - 1; row < tape.rows.size(); ++row)
      constraints_.push_back(mixed(constraints_.back(), hashes[tape.rows[row]]));
  }
  Hash hash = constraints_[constraints];
  for (const auto& [history, count] : {std::pair(&variables_, variables), std::pair(&parameters_, parameters)}) {
    const auto then = std::ranges::lower_bound(*history, count, {}, &History::value_type::first);
    if (then == history->end() || then->first != count) return std::nullopt;
    hash = mixed(hash, then->second);
  }
  return hash;
}

}  // namespace eipa::python
