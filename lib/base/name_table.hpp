#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "base/array.hpp"
#include "base/id.hpp"

namespace eipa {

/// Numbers names in the order of their first appearance.
class NameTable {
 public:
  [[nodiscard]] Id size() const { return static_cast<Id>(starts_.size() - 1); }

  [[nodiscard]] std::string_view operator[](Id id) const {
    return {letters_.data() + starts_[id], starts_[id + 1] - starts_[id]};
  }

  /// The name's number, or no_id.
  [[nodiscard]] Id find(std::string_view name) const {
    if (!is_near_latest(name)) latest_ = slots_[locate(name, hash(name))].id;
    return latest_;
  }

  /// The name's number, which is the former size() if the name is new.
  Id add(std::string_view name) {
    if (is_near_latest(name)) return latest_;
    const Hash key = hash(name);
    Slot& slot = slots_[locate(name, key)];
    latest_ = slot.id != no_id ? slot.id : size();
    if (slot.id != no_id) return latest_;
    slot = {key.home, latest_};
    letters_.insert(letters_.end(), name.begin(), name.end());
    starts_.push_back(letters_.size());
    if (2 * std::size_t{size()} > slots_.size()) grow();
    return latest_;
  }

 private:
  struct Slot {
    std::uint32_t home = 0;
    Id id = no_id;
  };
  struct Hash {
    std::uint32_t home;
    std::uint32_t stride;
  };

  // Most cards repeat the latest name or go on to the next one, and then the table need not be searched.
  bool is_near_latest(std::string_view name) const {
    const auto matches = [&](Id id) {
      return id < size() && !name.empty() && (*this)[id].ends_with(name.back()) && (*this)[id] == name;
    };
    return matches(latest_) || matches(++latest_);
  }

  // Loops visit X100, X101, ... in turn. The last two letters are added rather than mixed, so that such names are
  // neighbours in memory, and they share a stride so that they stay neighbours after a collision.
  static Hash hash(std::string_view name) {
    std::uint64_t mixed = name.size();
    std::uint32_t offset = 0;
    std::size_t at = 0;
    for (; at + 2 < name.size(); ++at) mixed = (mixed ^ static_cast<unsigned char>(name[at])) * 0x100000001B3U;
    for (; at < name.size(); ++at) offset = 10 * offset + static_cast<unsigned char>(name[at]);
    mixed = (mixed ^ (mixed >> 29)) * 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15U;
    return {static_cast<std::uint32_t>(mixed >> 32) + offset, static_cast<std::uint32_t>(mixed >> 8) | 1U};
  }

  [[nodiscard]] std::size_t locate(std::string_view name, Hash key) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = key.home & mask;; at = (at + key.stride) & mask) {
      const Slot slot = slots_[at];
      if (slot.id == no_id || (slot.home == key.home && (*this)[slot.id] == name)) return at;
    }
  }

  void grow() {
    slots_.assign(2 * slots_.size(), Slot{});
    for (Id id = 0; id < size(); ++id) {
      const Hash key = hash((*this)[id]);
      slots_[locate((*this)[id], key)] = {key.home, id};
    }
  }

  mutable Id latest_ = no_id;
  Array<char> letters_;
  Array<std::size_t> starts_{0};
  Array<Slot> slots_ = Array<Slot>(64);
};

}  // namespace eipa
