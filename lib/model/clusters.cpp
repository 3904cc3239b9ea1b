#include "model/clusters.hpp"

#include <utility>

namespace eipa::modelling {
namespace {

/// Which sums have a node as a term, without a shared cut between them.
enum Sums : std::uint8_t { of_root = 1, of_definition = 2, of_several = 4 };

/// Nodes that are joined through costly ones.
struct Cluster {
  Id merged_into = no_id;
  Size size{};
  bool has_shared_cut = false;
  bool has_call = false;
  bool reads_definition = false;
  bool feeds_definition = false;

  /// An element is computed whole, in the stage of the first definition that has one of its values for a term. So one
  /// that feeds a definition must read none, which might come later.
  [[nodiscard]] bool makes_an_element() const {
    return has_shared_cut && size.fits_an_element() && !has_call && !(reads_definition && feeds_definition);
  }
};

class Joiner {
 public:
  Joiner(const Tape& tape, const Array<Cut>& cuts)
      : tape_(tape), cuts_(cuts), sums_(tape.size()), labels_(tape.size(), no_id) {}

  Cuts join(std::span<const Id> roots) {
    for (const Id root : roots) sums_[root] = of_root;
    for (Id id = tape_.size(); id-- > 0;) visit(id);

    Cuts joined;
    joined.is_cut.resize(tape_.size());
    for (Id id = 0; id < tape_.size(); ++id) {
      const Id cluster = labels_[id] == no_id ? no_id : find(labels_[id]);
      const bool is_joined = cluster != no_id && clusters_[cluster].makes_an_element();
      joined.is_cut[id] = cuts_[id] == Cut::firm || (cuts_[id] == Cut::shared && !is_joined);
      labels_[id] = is_joined && is_value(id) ? cluster : no_id;
      if (sums_[id] != 0 && !is_value(id)) take_over_values(id);
    }
    joined.cluster_values = Lists<Id>::gather(clusters_.size(), [&](auto put) {
      for (Id id = 0; id < tape_.size(); ++id) {
        if (labels_[id] != no_id) put(labels_[id], id);
      }
    });
    joined.clusters = std::move(labels_);
    return joined;
  }

 private:
  /// Where a sum ends, and an element begins.
  [[nodiscard]] bool is_value(Id id) const {
    return sums_[id] != 0 && (cuts_[id] == Cut::shared || !tape_.is_linear(id));
  }

  /// All that read the node have been visited.
  void visit(Id id) {
    if (cuts_[id] == Cut::firm) sums_[id] = of_definition;
    if (tape_[id].cost <= cheap || (sums_[id] == 0 && labels_[id] == no_id)) return;
    const std::span<const Id> operands = distinct_operands(tape_, id);
    if (!is_value(id)) {
      for (const Id operand : operands) {
        if (sums_[id] != 0) sums_[operand] |= (sums_[id] & ~of_several) | (sums_[operand] != 0 ? of_several : 0);
      }
      if (labels_[id] == no_id) return;
    } else if (labels_[id] == no_id) {
      labels_[id] = static_cast<Id>(clusters_.size());
      clusters_.emplace_back();
    }
    const Id label = find(labels_[id]);
    Cluster& cluster = clusters_[label];
    absorb(cluster, {.size = {.nodes = 1},
                     .has_shared_cut = cuts_[id] == Cut::shared,
                     .has_call = tape_[id].op == Op::call,
                     .feeds_definition = (sums_[id] & of_definition) != 0});
    for (const Id operand : operands) {
      if (cuts_[operand] == Cut::firm || tape_[operand].cost <= cheap) {
        absorb_repeated(cluster, operand);
      } else if (labels_[operand] == no_id) {
        labels_[operand] = label;
      } else if (const Id other = find(labels_[operand]); other != label) {
        absorb(cluster, clusters_[other]);
        clusters_[other].merged_into = label;
      }
    }
  }

  /// The sum of two values that no other sum has is one value, with half the slopes to place. This at most doubles the
  /// nodes of an element, whose positions have a byte.
  void take_over_values(Id id) {
    static_assert(2 * Size::most_nodes <= 256);
    if (!tape_.is_sum(id)) return;
    const auto is_free = [&](Id term) { return (sums_[term] & of_several) == 0 && cuts_[term] != Cut::firm; };
    const auto [a, b, unused] = tape_[id].words;
    if (labels_[a] == no_id || labels_[a] != labels_[b] || !is_free(a) || !is_free(b)) return;
    labels_[id] = labels_[a];
    labels_[a] = labels_[b] = no_id;
  }

  /// A leaf or a cheap formula, of which each element has its own copy.
  void absorb_repeated(Cluster& cluster, Id id) const {
    if (cuts_[id] == Cut::firm || tape_[id].is_leaf()) {
      cluster.size += Size::of_leaf(tape_[id]);
      cluster.reads_definition |= cuts_[id] == Cut::firm;
      return;
    }
    cluster.size += {.nodes = 1};
    for (const Id operand : distinct_operands(tape_, id)) absorb_repeated(cluster, operand);
  }

  static void absorb(Cluster& cluster, const Cluster& part) {
    cluster.size += part.size;
    cluster.has_shared_cut |= part.has_shared_cut;
    cluster.has_call |= part.has_call;
    cluster.reads_definition |= part.reads_definition;
    cluster.feeds_definition |= part.feeds_definition;
  }

  /// The cluster that has absorbed this one. It shortens the way for the next time.
  Id find(Id label) {
    Id last = label;
    while (clusters_[last].merged_into != no_id) last = clusters_[last].merged_into;
    while (label != last) label = std::exchange(clusters_[label].merged_into, last);
    return last;
  }

  const Tape& tape_;
  const Array<Cut>& cuts_;
  Array<std::uint8_t> sums_;
  Array<Id> labels_;  // By node: the cluster that it is in, and in the end the one that it is a value of.
  Array<Cluster> clusters_;
};

}  // namespace

Cuts join_clusters(const Tape& tape, std::span<const Id> roots, const Array<Cut>& cuts) {
  if (std::ranges::find(cuts, Cut::shared) != cuts.end()) return Joiner(tape, cuts).join(roots);
  Cuts firm;
  firm.is_cut.resize(cuts.size());
  for (Id id = 0; id < cuts.size(); ++id) {
    if (cuts[id] == Cut::firm) firm.is_cut[id] = true;
  }
  return firm;
}

}  // namespace eipa::modelling
