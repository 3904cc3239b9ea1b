// Freeing the nodes that nothing holds. The others move up and keep their order, and whatever refers to them follows.

#include <algorithm>

#include "model/tape.hpp"

namespace eipa::modelling {
namespace {

/// The handles to so many neighbouring nodes share a pin. Fewer would free more, and make writing slower.
constexpr Id nodes_of_a_pin = 128;

}  // namespace

std::shared_ptr<Pin> Tape::pin(Id first, Id count) {
  auto made = std::make_shared<Pin>(Pin{shared_from_this(), first, count});
  pins_.push_back(made);
  return made;
}

std::shared_ptr<Pin> Tape::pin_newest(Id count) {
  std::shared_ptr<Pin> made = pin(size() - count, std::max(count, nodes_of_a_pin));
  if (has_model_) open_pin_ = made;
  collect_if_due();
  return made;
}

void Tape::lose_model() {
  has_model_ = false;
  open_pin_.reset();
}

void Tape::collect_by_hand() {
  is_collected_by_hand_ = true;
  whole_ = {std::shared_ptr<Tape>(std::shared_ptr<Tape>(), this), 0, no_id};
  open_pin_ = std::shared_ptr<Pin>(std::shared_ptr<Pin>(), &whole_);
}

void Tape::collect_if_due() {
  if (nodes_.size() + pins_.size() > due_at_) collect_if_automatic();
}

void Tape::collect_if_automatic() {
  if (!is_collected_by_hand_) collect({});
}

void Tape::collect(std::span<Id> held) {
  const std::size_t before = nodes_.size() + pins_.size();
  std::vector<std::shared_ptr<Pin>> pins;
  for (const std::weak_ptr<Pin>& each : pins_) {
    if (std::shared_ptr<Pin> alive = each.lock()) pins.push_back(std::move(alive));
  }
  pins_.assign(pins.begin(), pins.end());

  Array<std::uint8_t> is_kept(size());
  for (const auto& each : pins)
    std::fill_n(is_kept.begin() + each->first, std::min(each->count, size() - each->first), 1);
  for (const std::span<Id> roots : {std::span<Id>(rows), held}) {
    for (const Id root : roots) {
      if (root != no_id) is_kept[root] = 1;
    }
  }
  std::size_t kept = 0;
  for (Id id = size(); id-- > 0;) {
    if (is_kept[id] == 0) continue;
    ++kept;
    for (const Id operand : operands(id)) is_kept[operand] = 1;
  }

  // A little garbage is not worth the move.
  if (8 * kept < 7 * nodes_.size()) {
    const Array<Id> places = move_up(is_kept);
    for (const auto& each : pins) each->first = places[each->first];
    for (const std::span<Id> roots : {std::span<Id>(rows), held}) {
      for (Id& root : roots) {
        if (root != no_id) root = places[root];
      }
    }
  }
  due_at_ = next_collection(before, nodes_.size() + pins_.size());
  if (nodes_.capacity() > 2 * due_at_) nodes_.shrink_to_fit();
}

Array<Id> Tape::move_up(const Array<std::uint8_t>& is_kept) {
  Array<Id> places(nodes_.size() + 1);
  const auto old_functions = std::exchange(functions_, {});
  function_indices_.clear();
  Id next = 0;
  Id next_argument = 0;
  for (Id id = 0; id < size(); ++id) {
    places[id] = next;
    if (is_kept[id] == 0) continue;
    Node& node = nodes_[next++] = nodes_[id];
    if (node.op == Op::call) {
      node.words[0] = function_index(old_functions[node.index()]);
      const Id first = std::exchange(node.words[1], next_argument);
      for (Id k = 0; k < node.words[2]; ++k) arguments_[next_argument++] = places[arguments_[first + k]];
    } else {
      for (Id& operand : std::span(node.words).first(expression::operand_count(node.op))) operand = places[operand];
    }
  }
  places.back() = next;
  nodes_.resize(next);
  arguments_.resize(next_argument);
  memo.values = NodeValues();
  return places;
}

}  // namespace eipa::modelling
